//! Any bytes give an error, or a table that reads the same again under its own column kinds.
#![no_main]

use mlshop::table::{Column, Reader, Table};

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let Ok(sheet) = Reader::new().parse(content) else { return };
    for row in 0..sheet.n_rows() {
        assert_eq!(sheet.row(row).count(), sheet.names().len());
    }
    let Ok(table) = sheet.table() else { return };
    let kinds = table.columns().iter().map(|column| (column.name(), column.kind()));
    let again = sheet.table_as(kinds).expect("a table fits its own kinds");
    assert_eq!(values(&table), values(&again));
});

fn values(table: &Table) -> Vec<Vec<Option<String>>> {
    let of = |column: &Column| {
        (0..table.n_rows()).map(|row| column.text(row).map(String::from)).collect()
    };
    table.columns().iter().map(of).collect()
}
