//! The library, as a Rust caller meets it.

mod effects;
mod jobs;
mod statements;

use std::collections::HashMap;
use std::io::{self, Cursor};
use std::sync::{Arc, Mutex};

use phasescreen::{Context, Level, Notes};

/// A context that opens these `files`, and the warnings that it has been given.
fn listening(files: &[(&str, &str)]) -> (Context, impl Fn() -> Vec<String> + use<>) {
    let files: HashMap<String, String> =
        files.iter().map(|&(name, text)| (name.into(), text.into())).collect();
    let heard = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&heard);
    let notes = Notes::new(move |note| {
        log.lock().unwrap().extend((note.level == Level::Warning).then_some(note.text));
    });
    let context = Context::default().with_notes(notes).with_opener(move |path| {
        let text = files.get(path.to_str().unwrap()).ok_or(io::ErrorKind::NotFound)?;
        Ok(Cursor::new(text.clone()))
    });
    (context, move || heard.lock().unwrap().clone())
}
