//! Circles among the files of a crate.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::imports::{Imports, Segments};

type Files = BTreeMap<Segments, Imports>;

/// More re-exports in a row than any crate has. It ends the search if a name stands for itself.
const MOST_ALIASES: usize = 8;

/// The shortest circle through each file that lies on one, as `a → b → a`.
pub fn circles(files: &Files) -> BTreeSet<String> {
    let needs = |(module, imports): (&Segments, &Imports)| {
        let homes = imports.used.iter().filter_map(|path| home(files, module, path, 0));
        (module.clone(), homes.filter(|home| home != module).collect())
    };
    let graph: BTreeMap<Segments, BTreeSet<Segments>> = files.iter().map(needs).collect();
    let describe = |mut circle: Vec<&Segments>| {
        let first = (0..circle.len()).min_by_key(|&index| circle[index]).unwrap_or(0);
        circle.rotate_left(first);
        let name = |module: &&Segments| {
            if module.is_empty() { "the root".into() } else { module.join("/") }
        };
        circle.iter().chain(&circle[..1]).map(name).collect::<Vec<_>>().join(" → ")
    };
    graph.keys().filter_map(|start| shortest_circle(&graph, start)).map(describe).collect()
}

/// The module that defines what `path` names, as seen from `module`, unless it is in another crate.
fn home(files: &Files, module: &Segments, path: &[String], aliases: usize) -> Option<Segments> {
    let mut at = module.clone();
    for (index, segment) in path.iter().enumerate() {
        let child = [&at[..], std::slice::from_ref(segment)].concat();
        let alias = files.get(&at)?.aliases.get(segment).filter(|_| aliases < MOST_ALIASES);
        match (segment.as_str(), alias) {
            ("crate", _) => at.clear(),
            ("super", _) => drop(at.pop()),
            ("self", _) => {}
            _ if files.contains_key(&child) => at = child,
            (_, Some(alias)) => {
                return home(files, &at, &[alias, &path[index + 1..]].concat(), aliases + 1);
            }
            _ => return (index > 0).then_some(at),
        }
    }
    Some(at)
}

fn shortest_circle<'a>(
    graph: &'a BTreeMap<Segments, BTreeSet<Segments>>,
    start: &'a Segments,
) -> Option<Vec<&'a Segments>> {
    let (mut walks, mut seen) = (VecDeque::from([vec![start]]), BTreeSet::new());
    while let Some(walk) = walks.pop_front() {
        for next in graph.get(*walk.last()?)? {
            if next == start {
                return Some(walk);
            }
            if seen.insert(next) {
                walks.push_back([&walk[..], &[next]].concat());
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn circles_with(b: &str) -> Vec<String> {
        let texts =
            [("", "mod a; mod b; pub use a::A; pub use b::B;"), ("a", "use crate::B;"), ("b", b)];
        let file = |(name, text): (&str, &str)| {
            (name.split_terminator('/').map(String::from).collect(), Imports::of(text).unwrap())
        };
        circles(&texts.map(file).into()).into_iter().collect()
    }

    #[test]
    fn a_circle_is_found_through_re_exports_but_not_through_tests() {
        assert_eq!(circles_with("fn f() -> crate::A {}"), ["a → b → a"]);
        assert_eq!(circles_with("use super::{a::{self as other}};"), ["a → b → a"]);
        assert!(
            circles_with("use std::fmt::A; #[cfg(test)] mod tests { use crate::A; }").is_empty()
        );
    }
}
