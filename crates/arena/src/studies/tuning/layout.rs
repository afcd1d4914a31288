//! Writing a changed experiment with the comments and the order of the file that it came from.

use toml::{Table, Value};
use toml_edit::{Array, ArrayOfTables, DocumentMut, Item, TableLike};

/// `original` changed to hold `root`, whose algorithms come from the sections at `origins`.
/// `None` if that cannot be done.
pub fn edited(original: &str, root: &Table, origins: &[usize]) -> Option<String> {
    let mut document: DocumentMut = original.parse().ok()?;
    let mut old: Table = original.parse().ok()?;
    let sections = old.get("algorithm")?.as_array()?;
    let copies = origins.iter().map(|&origin| sections.get(origin).cloned());
    old.insert("algorithm".into(), Value::Array(copies.collect::<Option<_>>()?));
    copy_sections(document.get_mut("algorithm")?, origins)?;
    update_table(document.as_table_mut(), &old, root)?;
    let text = document.to_string();
    (text.parse::<Table>().ok()? == *root).then_some(text)
}

/// Makes `sections` a list of copies of those at `origins`.
fn copy_sections(sections: &mut Item, origins: &[usize]) -> Option<()> {
    if let Some(inline) = sections.as_array_mut() {
        let mut copies: Array = inline.clone();
        copies.clear();
        for &origin in origins {
            copies.push_formatted(inline.get(origin)?.clone());
        }
        *inline = copies;
        return Some(());
    }
    let (tables, mut copies) = (sections.as_array_of_tables_mut()?, ArrayOfTables::new());
    for &origin in origins {
        let mut copy = tables.get(origin)?.clone();
        // A table with a heading of its own would be written after the last copy.
        copy.iter_mut().for_each(|(_, item)| item.make_value());
        copies.push(copy);
    }
    *tables = copies;
    Some(())
}

fn update_table(written: &mut dyn TableLike, old: &Table, new: &Table) -> Option<()> {
    old.keys().filter(|key| !new.contains_key(*key)).for_each(|key| drop(written.remove(key)));
    for (key, value) in new {
        match written.get_mut(key).zip(old.get(key)) {
            Some((item, before)) => update(item, before, value)?,
            None => {
                written.insert(key, Item::Value(value.to_string().parse().ok()?));
                // The blank before the closing brace belonged to the key that was last.
                let values = written.iter_mut().filter_map(|(_, item)| item.as_value_mut());
                for decor in values.map(toml_edit::Value::decor_mut) {
                    if decor.suffix().and_then(|suffix| suffix.as_str()) == Some(" ") {
                        *decor = toml_edit::Decor::default();
                    }
                }
            }
        }
    }
    Some(())
}

fn update(item: &mut Item, old: &Value, new: &Value) -> Option<()> {
    match (old, new) {
        _ if old == new => Some(()),
        (Value::Table(old), Value::Table(new)) => update_table(item.as_table_like_mut()?, old, new),
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            let mut pairs = old.iter().zip(new).enumerate();
            pairs.try_for_each(|(index, (old, new))| update(item.get_mut(index)?, old, new))
        }
        _ => {
            let mut value: toml_edit::Value = new.to_string().parse().ok()?;
            *value.decor_mut() = item.as_value().map(|old| old.decor().clone()).unwrap_or_default();
            *item = Item::Value(value);
            Some(())
        }
    }
}
