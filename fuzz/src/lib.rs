//! Edits of a bundle that keep it well formed, so that the fuzzer spends its time in the rules.

use fastrand::Rng;
use odecert_check::bundle::{Certificate, decode, encode};
use serde_json::{Value, json};

/// Sizes at the edges of the integer types and of the limits.
const EDGES: [i64; 24] = [
    0,
    1,
    2,
    3,
    8,
    24,
    25,
    53,
    62,
    63,
    64,
    65,
    127,
    255,
    400,
    1000,
    2048,
    16383,
    16384,
    32767,
    65535,
    100_000,
    0x7fff_ffff,
    0xffff_ffff,
];

const FUNCTIONS: [&str; 10] = ["Sqrt", "Exp", "Log", "Sin", "Cos", "Tan", "Atan", "Sinh", "Cosh", "Tanh"];

/// The bytes of `bundle` after a few edits, unless these spoil its form.
pub fn mutant(bundle: &[u8], random: &mut Rng) -> Option<Vec<u8>> {
    let bundle = Certificate::read(bundle).ok()?;
    let edited: Certificate = if random.u8(..5) == 0 {
        // libFuzzer's own edits know which values the code compares with.
        let mut bytes = encode(&bundle).ok()?;
        let size = bytes.len();
        bytes.resize(size + 16, 0);
        let size = libfuzzer_sys::fuzzer_mutate(&mut bytes, size, size + 16);
        decode(&bytes[..size]).ok()?
    } else {
        let mut tree = serde_json::to_value(bundle).ok()?;
        for _ in 0..random.u8(1..3) {
            descend(&mut tree, random);
        }
        serde_json::from_value(tree).ok()?
    };
    edited.to_bytes().ok()
}

/// Edits one node. Each child is as likely as its siblings, so long lists do not take all the edits.
fn descend(node: &mut Value, random: &mut Rng) {
    let child = match node {
        _ if random.u8(..16) == 0 => None,
        Value::Array(items) if random.u8(..4) > 0 => random.choice(items),
        Value::Object(fields) => random.choice(fields.values_mut()),
        _ => None,
    };
    match child {
        Some(child) => descend(child, random),
        None => edit(node, random),
    }
}

fn edit(node: &mut Value, random: &mut Rng) {
    let edge = EDGES[random.usize(..EDGES.len())] * if random.u8(..4) == 0 { -1 } else { 1 };
    *node = match node.take() {
        Value::Bool(flag) => json!(!flag),
        Value::Number(old) if random.bool() => json!(old.as_i64().unwrap_or(0) / 2 * 2 + random.i64(-2..4)),
        Value::Number(_) if random.u8(..8) > 0 => json!(edge),
        Value::String(old) if old.starts_with(|c: char| c == '-' || c.is_ascii_digit()) => {
            json!(number(&old, random))
        }
        Value::Array(items) => Value::Array(list(items, random)),
        _ => anything(edge, random),
    };
}

/// A neighbour of the number `old`, or one of quite another size.
fn number(old: &str, random: &mut Rng) -> String {
    let (top, bottom) = old.split_once('/').map_or((old, String::new()), |(a, b)| (a, format!("/{b}")));
    let zeros = "0".repeat([1, 1, 2, 9, 19, 40, 300, 4900, 9000][random.usize(..9)]);
    match random.u8(..7) {
        0 => random.i8(-2..4).to_string(),
        1 => old.strip_prefix('-').map_or(format!("-{old}"), String::from),
        2 => format!("{top}{zeros}{bottom}"),
        3 => format!("{top}/{}{zeros}", bottom.get(1..).unwrap_or("1")),
        4 => format!("{}{bottom}", random.i64(..) >> random.u8(..64)),
        _ => format!("{}{}{bottom}", &top[..top.len() - 1], random.u8(..10)),
    }
}

fn list(mut items: Vec<Value>, random: &mut Rng) -> Vec<Value> {
    let [a, b] = [(); 2].map(|()| random.usize(..items.len().max(1)));
    match random.u8(..9) {
        0 => items.truncate(a),
        1 if a < items.len() => drop(items.remove(a)),
        2 if a < items.len() => items.swap(a, b),
        3 if a < items.len() => items.insert(b, items[a].clone()),
        4 if a < items.len() => {
            let copies = vec![items[a..=a.max(b).min(a + 2)].to_vec(); random.usize(1..50)];
            items.splice(a..a, copies.concat());
        }
        5 => items.insert(a, anything(random.i64(..4).rem_euclid(4), random)),
        // In an expression, these change the value that ends at `a`.
        6 if a < items.len() => items.insert(a + 1, json!({ "Call": random.choice(FUNCTIONS) })),
        _ if a < items.len() => {
            let operand = match random.bool() {
                true => json!({ "Number": number("3", random) }),
                false => items[b].clone(),
            };
            items.splice(a + 1..a + 1, [operand, json!(random.choice(["Add", "Sub", "Mul", "Div", "Pow"]))]);
        }
        _ => items.push(anything(0, random)),
    }
    items
}

/// A small value of some type that a bundle holds. Most do not fit where they land, and are dropped.
fn anything(size: i64, random: &mut Rng) -> Value {
    let expr = json!([{ "Number": number("1", random) }]);
    let name = random.choice(["x", "y", "z", "t", "h", "time", "total", "C", "a\u{1b}"]);
    let values = [
        json!(null),
        json!(size),
        json!(size.to_string()),
        json!(name),
        json!("Pi"),
        json!("Saddle"),
        json!("Ended"),
        json!("Exact"),
        json!({ "Name": name }),
        json!({ "FloorTo": size }),
        json!({ "Split": size }),
        json!({ "All": expr }),
        json!({ "Each": [[name, expr]] }),
        json!({ "Point": expr }),
        json!({ "Range": [[{ "Number": "0" }], expr] }),
        json!({ "Less": [[{ "Name": name }], expr] }),
        json!({ "Finish": { "landing": [], "cuts": [] } }),
        json!({ "exponent": size, "mantissas": ["1"] }),
        json!(["c", { "Range": [[{ "Number": "0" }], expr] }]),
        json!([name, expr]),
        expr,
    ];
    values[random.usize(..values.len())].clone()
}
