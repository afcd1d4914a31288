//! The tables of the manual that docs/tables.toml describes.

use toml::{Table, Value};
use triworld::report::number;

use crate::common::{Row, in_repository, rows_of};

pub fn table(name: &str) -> String {
    let text = std::fs::read_to_string(in_repository("docs/tables.toml")).unwrap();
    let table = &text.parse::<Table>().unwrap()[name];
    let columns = table["columns"].as_array().unwrap();
    let line = |cell: &dyn Fn(&Value) -> String| {
        format!("| {} |\n", Vec::from_iter(columns.iter().map(cell)).join(" | "))
    };
    let mut text = line(&|column| column["title"].as_str().unwrap().into());
    let is_text = |column: &Value| {
        let is_name = |cell: &str| cell.trim_matches('`').len() == 3;
        column.get("cell").and_then(Value::as_str).is_some_and(is_name)
    };
    text += &line(&|column| if is_text(column) { "---" } else { "--:" }.into());
    for items in table["rows"].as_array().unwrap() {
        text += &line(&|column| cell(table, column, items.as_array().unwrap()));
    }
    text
}

fn cell(table: &Value, column: &Value, items: &[Value]) -> String {
    let key = |key: &str, usual: &str| {
        let text = column.get(key).or(table.get(key)).map_or(usual, |text| text.as_str().unwrap());
        items.iter().enumerate().fold(text.to_owned(), |text, (place, item)| {
            text.replace(&format!("{{{place}}}"), item.as_str().unwrap())
        })
    };
    let template = key("cell", "{mean}{interval}");
    let mut parts = template.split(['{', '}']);
    if !template.contains('{') {
        return template;
    }
    let file = format!("results/experiments/{}/{}", key("folder", ""), key("file", "summary.csv"));
    let wanted = ["environment", "algorithm", "horizon"].map(|name| (name, key(name, "")));
    let is_wanted =
        |row: &Row| wanted.iter().all(|(name, value)| value.is_empty() || row.text(name) == value);
    let row = rows_of(in_repository(&file)).into_iter().rfind(is_wanted);
    let row = row.unwrap_or_else(|| panic!("{file} has no {wanted:?}"));
    let mut text = String::new();
    while let Some(between) = parts.next() {
        text += between;
        text.extend(parts.next().map(|name| field(&row, name)));
    }
    text
}

fn field(row: &Row, name: &str) -> String {
    let mean = row.number("mean");
    let around = |margin| format!(" ± {}", number::margin(margin, mean));
    match name {
        "rate" => number::fixed(mean, 4),
        "error" => around(row.number("sd") / row.number("repetitions").sqrt()),
        "interval" => {
            let [low, high] = ["low", "high"].map(|end| row.number(end));
            match around(mean - low) == around(high - mean) {
                true => around(high - mean),
                false => format!(" [{}, {}]", number::regret(low), number::regret(high)),
            }
        }
        _ if row.text(name).is_empty() => String::new(),
        _ => number::regret(row.number(name)),
    }
}
