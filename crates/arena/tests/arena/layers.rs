//! The folders of this crate form layers, so that there is no cycle of imports between them.

use std::path::Path;

const LAYERS: [&str; 6] = ["input", "world", "spec", "load", "run", "studies"];

fn check(path: &Path, allowed: &[&str]) -> usize {
    if path.is_dir() {
        return path.read_dir().unwrap().map(|own| check(&own.unwrap().path(), allowed)).sum();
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
