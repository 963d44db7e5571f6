//! The paths that each file of a crate names.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use syn::visit::{self, Visit};
use syn::{Attribute, ItemMod, ItemUse, UseTree, Visibility};

/// The segments of a path. That of a module starts below the crate's root.
pub type Segments = Vec<String>;

/// What a file names, its tests aside.
#[derive(Default)]
pub struct Imports {
    /// The path behind each name that it imports or re-exports.
    pub aliases: BTreeMap<String, Segments>,
    /// The paths that it uses. To re-export one is not to use it.
    pub used: Vec<Segments>,
}

/// Each file under the folder `source`, by its module.
pub fn read(source: &Path) -> Result<BTreeMap<Segments, Imports>> {
    let (mut files, mut folders) = (BTreeMap::new(), vec![source.to_path_buf()]);
    while let Some(folder) = folders.pop() {
        for entry in folder.read_dir()? {
            let path = entry?.path();
            if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|end| end == "rs") && !path.ends_with("tests.rs")
            {
                let parts = path.strip_prefix(source)?.with_extension("");
                let module = parts.iter().map(|part| part.to_string_lossy().into_owned());
                let module = module.filter(|part| !["lib", "main", "mod"].contains(&part.as_str()));
                let imports = Imports::of(&fs::read_to_string(&path)?);
                files
                    .insert(module.collect(), imports.with_context(|| path.display().to_string())?);
            }
        }
    }
    Ok(files)
}

impl Imports {
    pub fn of(text: &str) -> Result<Self> {
        let mut imports = Self::default();
        imports.visit_file(&syn::parse_file(text)?);
        Ok(imports)
    }

    fn add(&mut self, tree: &UseTree, mut path: Segments, is_used: bool) {
        let (last, alias) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.add(&step.tree, path, is_used);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.add(tree, path.clone(), is_used));
            }
            UseTree::Glob(_) => return self.used.push(path),
            UseTree::Name(name) => (name.ident.to_string(), None),
            UseTree::Rename(name) => (name.ident.to_string(), Some(name.rename.to_string())),
        };
        path.extend((last != "self").then_some(last));
        self.aliases.extend(alias.or(path.last().cloned()).map(|name| (name, path.clone())));
        self.used.extend(is_used.then_some(path));
    }
}

fn is_test(attribute: &Attribute) -> bool {
    attribute.path().is_ident("cfg")
        && attribute.parse_args::<syn::Ident>().is_ok_and(|word| word == "test")
}

impl Visit<'_> for Imports {
    fn visit_item_use(&mut self, item: &ItemUse) {
        self.add(&item.tree, Vec::new(), matches!(item.vis, Visibility::Inherited));
    }

    fn visit_item_mod(&mut self, item: &ItemMod) {
        if !item.attrs.iter().any(is_test) {
            visit::visit_item_mod(self, item);
        }
    }

    // pub(super) names a module, but needs nothing of it.
    fn visit_visibility(&mut self, _: &Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        // A name alone is a module's only in a `use`. Here it may be a variable's.
        let segments: Segments = path.segments.iter().map(|part| part.ident.to_string()).collect();
        if segments.len() > 1 || segments[0].starts_with(char::is_uppercase) {
            self.used.push(segments);
        }
        visit::visit_path(self, path);
    }
}
