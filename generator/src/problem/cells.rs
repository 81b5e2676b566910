//! A trapping claim's table of cells, as spreadsheets and people write CSV.

use std::path::Path;

use odecert_check::bundle::Number;
use odecert_check::limits::{self, Limit};
use odecert_check::statement::Cell;
use rug::Rational;

use super::error::{Error, ErrorKind, Result, Span};
use super::lexer::{self, Snippet, Word};
use super::unicode::{keyword, transliterate};
use super::{parser, text};

const COLUMNS: [&str; 8] =
    ["x_min", "x_max", "y_min", "y_max", "angle_min", "angle_max", "expansion", "preexpansion"];

const BITS: Limit = Limit { what: "bits in the cells' numbers", most: 8 * limits::FRAME.most };

/// A title, notes or a `sep=;` line may stand above the header. It is sought on this many lines, and on as
/// many later ones that name a column, since sorting can move it to the very end.
const PREAMBLE: usize = 100;

const SEPARATORS: [u8; 5] = *b",;\t| ";

/// Fields further to the right are ignored.
const FIELDS: usize = 1000;

/// The fields of one line, trimmed, each with its place.
type Row = Vec<(String, Span)>;

/// Reads the cells exactly, in the file's order.
pub fn read(path: &Path) -> Result<Vec<Cell>, Error> {
    let text = text::read(path, text::TABLE)?;
    parse(&text).map_err(|mistake| mistake.locate(path, &text))
}

fn parse(text: &str) -> Result<Vec<Cell>> {
    let (separator, header, body) = find_header(text)?;
    let columns = columns(&header)?;
    let (text, mut table) = (without_comments(text, separator), Vec::new());
    refuse_cells_above(&text[..body], separator, &columns)?;
    for row in rows(&text, body, separator) {
        let span = row[0].1.to(row[row.len() - 1].1);
        span.admit(limits::CELLS, table.len() + 1)?;
        let swallows_row = |field: &str| field.lines().skip(1).any(|line| could_be_row(line, separator));
        if let Some((_, span)) = row.iter().find(|(field, _)| swallows_row(field)) {
            let mistake = ErrorKind::Syntax.at(*span, "this quote runs on over the next rows");
            return Err(mistake.hint("close it on its own line"));
        }
        let surplus = row.iter().skip(header.len()).any(|(field, _)| !field.is_empty());
        if surplus || columns.iter().any(|column| *column >= row.len()) {
            let message = format!("this row has {} fields, and the header has {}", row.len(), header.len());
            let hint = "give each column one number, with a decimal point: a decimal comma splits it in two";
            return Err(ErrorKind::Syntax.at(span, message).hint(hint));
        }
        table.push(columns.map(|column| row[column].clone()));
    }
    if table.is_empty() {
        return Err(ErrorKind::Missing.at(header[0].1, "the table has no cells").hint("add a row for each"));
    }
    let decimal_comma = shows_decimal_commas(table.iter().flatten().map(|(field, _)| field.as_str()));
    let mut bits = 0;
    let cell = |row: &[(String, Span); 8]| {
        let mut numbers: [Number; 8] = Default::default();
        for ((slot, (field, span)), column) in numbers.iter_mut().zip(row).zip(COLUMNS) {
            slot.0 = number(field, *span, column, decimal_comma)?;
            bits += (slot.0.numer().significant_bits() + slot.0.denom().significant_bits()) as usize;
            span.admit(BITS, bits)?;
        }
        if let Some(low) = [0, 2, 4].into_iter().find(|&low| numbers[low].0 >= numbers[low + 1].0) {
            let message = format!("{} must be less than {}", COLUMNS[low], COLUMNS[low + 1]);
            return Err(ErrorKind::Value.at(row[low].1, message).hint("the cell or its cone is empty"));
        }
        if let Some(factor) = [6, 7].into_iter().find(|&factor| numbers[factor].0 < 0) {
            let mistake = ErrorKind::Value.at(row[factor].1, format!("{} is negative", COLUMNS[factor]));
            return Err(mistake.hint("it is a ratio of lengths"));
        }
        let [x0, x1, y0, y1, angle0, angle1, expansion, preexpansion] = numbers;
        Ok(Cell { x: [x0, x1], y: [y0, y1], angle: [angle0, angle1], expansion, preexpansion })
    };
    table.iter().map(cell).collect()
}

/// Each line, and the offset of the next.
fn lines(text: &str) -> impl Iterator<Item = (&str, usize)> {
    text.split_inclusive('\n').scan(0, |end, line| {
        *end += line.len();
        Some((line, *end))
    })
}

/// Refuses a line of the preamble that is mostly numbers: skipping it would shrink the region in silence.
fn refuse_cells_above(preamble: &str, separator: u8, columns: &[usize; 8]) -> Result<()> {
    let is_number = |(field, span): &&(String, Span)| number(field, *span, "", true).is_ok();
    let digits = |line: &str| line.chars().filter(|c| c.is_numeric()).count();
    for (line, end) in lines(preamble).filter(|(line, _)| digits(line) > COLUMNS.len() / 2) {
        let start = end - line.len();
        let is_cell = |tried: u8| {
            let Some(row) = rows(&preamble[..end], start, tried).next() else { return false };
            let in_columns = columns.iter().filter_map(|column| row.get(*column)).filter(is_number).count();
            // A row that was pasted from another table may have another separator.
            let bare = row.iter().take_while(is_number).count() >= COLUMNS.len();
            bare || tried == separator && in_columns > COLUMNS.len() / 2
        };
        if SEPARATORS.into_iter().any(is_cell) {
            return Err(ErrorKind::Ambiguous
                .at((start..end).into(), "this row looks like a cell, but stands above the header")
                .hint("move the header to the top, or start the line with `# ` if it is a note"));
        }
    }
    Ok(())
}

fn could_be_row(line: &str, separator: u8) -> bool {
    line.split(char::from(separator)).count() >= COLUMNS.len()
}

/// The text with blank lines in place of comments and Markdown fences, so that offsets stay the same.
///
/// A row that starts with a spreadsheet's `#DIV/0!` is no comment, and must not vanish.
fn without_comments(text: &str, separator: u8) -> String {
    let mut kept = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let comment = line.starts_with("# ") || line.starts_with('#') && !could_be_row(line, separator);
        if comment || line.starts_with("```") {
            kept.extend(std::iter::repeat_n('\n', line.len()));
        } else {
            kept += line;
        }
    }
    kept
}

/// The rows from the offset `start` on that are not blank.
fn rows(text: &str, start: usize, separator: u8) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true);
    // Flexible reading of valid UTF-8 from memory has no way to fail.
    let records = builder.from_reader(&text.as_bytes()[start..]).into_records().flatten();
    let rows = records.map(move |record| {
        let mut at = start + record.position().map_or(0, |position| position.byte() as usize);
        // The reader counts the blank lines before a record as part of it.
        at += text.as_bytes().iter().skip(at).take_while(|byte| **byte == b'\n').count();
        let place = |field: &str| {
            let quotes =
                if text.as_bytes().get(at) == Some(&b'"') { 2 + field.matches('"').count() } else { 0 };
            let span = Span::from(at..at + field.len() + quotes);
            at = span.end + 1;
            (transliterate(field).trim_matches('"').to_owned(), span)
        };
        let mut row: Row = record.iter().take(FIELDS).map(place).collect();
        // Runs of spaces align columns, and do not mark empty fields.
        row.retain(|(field, _)| separator != b' ' || !field.is_empty());
        row
    });
    rows.filter(|row| row.iter().any(|(field, _)| !field.is_empty()))
}

/// The separator and the line that name the most columns, and the offset of the next line.
fn find_header(text: &str) -> Result<(u8, Row, usize)> {
    let known = COLUMNS.map(keyword);
    let (mut best, mut most) = (None, 0);
    let named = |(line, _): &(&str, usize)| line.to_ascii_lowercase().contains("expansion");
    let later = lines(text).skip(PREAMBLE).filter(named).take(PREAMBLE);
    for (line, end) in lines(text).take(PREAMBLE).chain(later) {
        // NumPy writes the header as a comment.
        let start = end - line.trim_start_matches(['#', ' ']).len();
        for separator in SEPARATORS {
            let Some(row) = rows(&text[..end], start, separator).next() else { continue };
            let count = row.iter().filter(|(field, _)| known.contains(&keyword(field))).count();
            if count > most {
                (best, most) = (Some((separator, row, end)), count);
            }
        }
        if most >= COLUMNS.len() {
            break;
        }
    }
    best.ok_or_else(|| {
        let mistake = ErrorKind::Missing.at(Span::default(), "the table has no header");
        mistake.hint(format!("start it with the line {}", COLUMNS.join(",")))
    })
}

/// Where each column is. Others are ignored.
fn columns(header: &Row) -> Result<[usize; 8]> {
    let mut columns = [0; 8];
    for (slot, name) in columns.iter_mut().zip(COLUMNS) {
        let mut found = (0..header.len()).filter(|&index| keyword(&header[index].0) == keyword(name));
        *slot = found.next().ok_or_else(|| {
            let span = header[0].1.to(header[header.len() - 1].1);
            let mistake = ErrorKind::Missing.at(span, format!("the column `{name}` is missing"));
            mistake.hint(format!("the columns are {}, in any order", COLUMNS.join(", ")))
        })?;
        if let Some(again) = found.next() {
            let mistake = ErrorKind::Name.at(header[again].1, format!("the column `{name}` is given twice"));
            return Err(mistake.hint("keep one"));
        }
    }
    Ok(columns)
}

/// Whether commas can only mark decimals: no number has a point, and some comma does not set off thousands.
fn shows_decimal_commas<'a>(mut fields: impl Iterator<Item = &'a str> + Clone) -> bool {
    let not_thousands = |(whole, rest): (&str, &str)| {
        let whole = whole.trim_start_matches(['-', '+']);
        !rest.contains(',') && (rest.len() != 3 || whole.len() > 3 || whole.starts_with('0'))
    };
    !fields.clone().any(|field| field.contains('.'))
        && fields.any(|field| field.split_once(',').is_some_and(not_thousands))
}

/// A decimal or a fraction. Expressions are refused, since `(1.5)` is negative to an accountant.
fn number(field: &str, span: Span, column: &str, decimal_comma: bool) -> Result<Rational> {
    if field.contains(',') && !decimal_comma {
        return Err(parser::ambiguous_comma(span));
    }
    let (sign, digits) =
        field.strip_prefix('-').map_or((1, field.trim_start_matches('+')), |rest| (-1, rest));
    let plain = digits.chars().all(|c| c.is_ascii_digit() || ".,_eE+-/ ".contains(c));
    let snippet = Snippet::decoded(digits.replace(',', ".").into(), span);
    let words = if plain { lexer::words(&snippet)? } else { Vec::new() };
    match &words[..] {
        [(Word::Number(value), _), _] => Ok(value.clone() * sign),
        [(Word::Number(above), _), (Word::Sign("/"), _), (Word::Number(below), _), _] if *below != 0 => {
            Ok(above.clone() / below * sign)
        }
        _ => Err(ErrorKind::Type
            .at(span, format!("{column} must be a number, not `{field}`"))
            .hint("write it as in -1.25, 3e-4 or 1/3")),
    }
}
