//! Tables of cells.

use odecert::Problem;
use odecert::outline::Outline;
use odecert::problem::Error;

use crate::{assert_holds, starter};

const CLEAN: &str = "x_min,x_max,y_min,y_max,angle_min,angle_max,expansion,preexpansion\n\
                     -1.5,-1.25,-0.1,0.125,40.5,50,0.75,1500\n\
                     1,1.25,0.5,0.875,10,20.5,1/3,2e-1\n";

fn read(table: impl AsRef<[u8]>) -> Result<Problem, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("cells.csv"), table).unwrap();
    Problem::parse(&format!("{}cells = 'cells.csv'", starter("trapping")), folder.path().join("p.toml"))
}

fn each_line(edit: impl Fn(&str) -> String) -> String {
    CLEAN.lines().map(|line| edit(line) + "\n").collect()
}

#[test]
fn cells_are_exact() {
    let expected = "cell 1: -1.5, -1.25, -0.1, 0.125, 40.5, 50, 0.75, 1500\n\
                    cell 2: 1, 1.25, 0.5, 0.875, 10, 20.5, 1/3, 0.2\n";
    assert_holds(&Outline::new(&read(CLEAN).unwrap().statement).to_string(), expected);
}

#[test]
fn other_layouts_give_the_same_statement() {
    let tables = [
        format!("\u{feff}{CLEAN}"),
        format!("sep=,\nThe region, by x_min\n\n{CLEAN}# a note, \"unclosed\n#end"),
        format!("# {CLEAN}"),
        format!("Run 3 with 10 28 8/3 on 2024-01-02\nrates,10,28,8/3\n# 1,2,1,2,1,2,1,1\n{CLEAN}"),
        "a long note\n".repeat(200) + CLEAN,
        format!("```csv\n{CLEAN}```"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\n\n,,,,,,,\n \n"),
        CLEAN.replace(',', ";"),
        CLEAN.replace(',', ";").replace('.', ","),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', "   "),
        CLEAN.replace(',', "\u{a0}, "),
        CLEAN.replace('-', "−"),
        CLEAN.to_uppercase().replace('_', " "),
        each_line(|line| line.rsplit(',').collect::<Vec<_>>().join(",")),
        each_line(|line| format!("\"a, b\",\"{}\",", line.replace(',', "\",\""))),
    ];
    let clean = read(CLEAN).unwrap();
    for table in tables {
        assert_eq!(read(&table), Ok(clean.clone()), "{table}");
    }
    let utf16: Vec<u8> = format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(read(utf16), Ok(clean));
}

#[test]
fn a_doubtful_table_is_refused_at_the_field() {
    let (header, row) = (CLEAN.lines().next().unwrap(), "1,2,1,2,1,2,1,1\n");
    let cases = [
        (CLEAN.replace("-1.5", "#DIV/0!"), "cells.csv:2:1: x_min must be a number, not `#DIV/0!`"),
        (CLEAN.replace("-0.1", "(0.1)"), "cells.csv:2:12: y_min must be a number"),
        (CLEAN.replace("\n1,", "\n\n# note\n\"1\",0*"), "cells.csv:5:5: x_max must be a number"),
        (CLEAN.replace("1500", "\"1,500\""), "cells.csv:2:36: a comma in a number"),
        (format!("{header}\n1,2,1,2,1,2,1,\"1,500\""), "cells.csv:2:15: a comma in a number"),
        (CLEAN.replace("40.5", "40,5"), "cells.csv:2:1: this row has 9 fields, and the header has 8"),
        (CLEAN.replace("0.125", "-0.2"), "cells.csv:2:12: y_min must be less than y_max"),
        (CLEAN.replace("0.75", "-1"), "expansion is negative"),
        (CLEAN.replace("1500", "1e999999999"), "limit passed"),
        (CLEAN.replace("angle_max", "angle"), "the column `angle_max` is missing"),
        (CLEAN.replace("y_min", "x_min"), "the column `x_min` is given twice"),
        (each_line(|line| format!("{line},note")).replace("1500,", "1500,\""), "this quote runs on"),
        (header.into(), "the table has no cells"),
        (row.into(), "the table has no header"),
        (format!("{header}\n{}", row.repeat(10_001)), "10001 cells, at most 10000"),
    ];
    for (table, says) in cases {
        assert_holds(&read(table).unwrap_err().to_string(), says);
    }
}

#[test]
fn no_cell_above_the_header_is_dropped() {
    let says = "this row looks like a cell, but stands above the header";
    let error = Problem::read(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/sorted.toml")).unwrap_err();
    assert_holds(&error.to_string(), &format!("sorted.csv:1:1: {says}"));

    let (header, row) = (CLEAN.lines().next().unwrap(), "1,2,1,2,1,2.5,1,1\n");
    let tables = [
        format!("{row}{header}"),
        format!("{}{header}", row.repeat(400)),
        format!("{row}# {CLEAN}"),
        format!("{row}{CLEAN}").replace(',', ";").replace('.', ","),
        format!("{row}{CLEAN}").replace(',', "  "),
        row.replace(',', "\t") + CLEAN,
        row.replace("2.5", "#DIV/0!") + CLEAN,
        row.replacen("1,", "", 1) + CLEAN,
        format!("first,{row}{}", each_line(|line| format!("name,{line}"))),
    ];
    for table in tables {
        let error = read(format!("\"A title\n\n{table}")).unwrap_err();
        assert_holds(&error.to_string(), &format!("cells.csv:3:1: {says}"));
    }
}
