//! The folders of this crate form layers, so that there is no cycle of imports between them.

use std::path::Path;

const LAYERS: [&str; 6] = ["input", "world", "spec", "load", "run", "studies"];

fn check(path: &Path, allowed: &[&str]) -> usize {
    if path.is_dir() {
        return path.read_dir().unwrap().map(|entry| check(&entry.unwrap().path(), allowed)).sum();
    }
    let source = std::fs::read_to_string(path).unwrap();
    for line in source.lines().filter(|line| !line.trim_start().starts_with("//")) {
        for import in line.split("crate::").skip(1) {
            let is_allowed = allowed.iter().any(|layer| import.starts_with(&format!("{layer}::")));
            assert!(is_allowed, "{}: {line}", path.display());
        }
    }
    1
}

#[test]
fn a_folder_imports_only_from_itself_and_earlier_folders() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for (index, layer) in LAYERS.iter().enumerate() {
        assert!(check(&source.join(layer), &LAYERS[..=index]) > 1);
    }
    assert_eq!(source.read_dir().unwrap().count(), LAYERS.len() + 1);
}

#[test]
fn the_files_of_load_import_each_other_without_a_cycle() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/load");
    let read = |path: std::path::PathBuf| {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let source =
            std::fs::read_to_string(if path.is_dir() { path.join("mod.rs") } else { path });
        let source = source.unwrap();
        let imports = source.split("use super::").skip(1).flat_map(|rest| {
            let items = rest.split([';', ':']).next().unwrap().split(['{', '}', ',']);
            items.map(|item| item.trim().to_owned()).filter(|item| !item.is_empty())
        });
        (name, Vec::from_iter(imports))
    };
    let mut left =
        Vec::from_iter(folder.read_dir().unwrap().map(|entry| read(entry.unwrap().path())));
    // An item of mod.rs is no file, so a file that imports one is never removed.
    let mut done = Vec::new();
    while let Some(next) =
        left.iter().position(|(_, imports)| imports.iter().all(|name| done.contains(name)))
    {
        done.push(left.swap_remove(next).0);
    }
    assert!(left.is_empty() && done.len() > 10, "{left:?}");
}
