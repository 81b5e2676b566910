//! Damaged containers, and encodings other than the one valid one.

use odecert_check::bundle::{Bundle, Number, Plan, Whole, decode, encode, sha256};
use sha2::{Digest, Sha256};

use crate::support::bundles::{Evidence, FIXTURES, check_bytes, fixture, fixture_path};
use crate::support::parse::number;
use crate::support::statements::{Parts, flow};
use crate::support::{With, refuses, rejects};

fn small() -> Bundle {
    flow("x' = 1", "0", "1").over("rest").with(|b| b.statement.title = Some("drift".into()))
}

fn frames(bundle: &Bundle) -> Vec<Vec<u8>> {
    let head = [encode(&bundle.statement), encode(&bundle.plan)];
    head.into_iter().chain(bundle.records.iter().map(encode)).map(Result::unwrap).collect()
}

/// A container around any frames, with valid digests.
fn sealed(version: u32, frames: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = [&b"ODECERT\n"[..], &version.to_le_bytes()].concat();
    for (number, frame) in frames.iter().chain([&Vec::new()]).enumerate() {
        bytes.extend((frame.len() as u32).to_le_bytes());
        bytes.extend(frame);
        if number == 0 {
            bytes.extend(Sha256::digest(frame));
        }
    }
    bytes.extend(Sha256::digest(&bytes));
    bytes
}

#[test]
fn a_bundle_is_written_back_byte_for_byte() {
    for name in FIXTURES {
        let (bundle, bytes) = (fixture(name), std::fs::read(fixture_path(name)).unwrap());
        assert_eq!(bundle.to_bytes().unwrap(), bytes);
        assert_eq!(sealed(1, &frames(&bundle)), bytes);
        assert_eq!(serde_json::from_str::<Bundle>(&serde_json::to_string(&bundle).unwrap()).unwrap(), bundle);
    }
}

#[test]
fn the_theorem_is_named_by_the_digest_of_its_statement() {
    let theorem = check_bytes(&small().to_bytes().unwrap()).unwrap();
    assert_eq!(theorem.statement_sha256, sha256(&frames(&small())[0]));
    assert_eq!(sha256(b"abc"), "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
}

#[test]
fn every_truncation_is_unreadable() {
    let bytes = small().to_bytes().unwrap();
    (0..bytes.len()).for_each(|length| refuses(check_bytes(&bytes[..length]), "cut short"));
}

#[test]
fn every_flipped_byte_is_unreadable() {
    let bytes = small().to_bytes().unwrap();
    for (position, mask) in (0..bytes.len()).flat_map(|position| [1, 0x80, 0xff].map(|mask| (position, mask)))
    {
        refuses(check_bytes(&bytes.with(|bytes| bytes[position] ^= mask)), "");
    }
}

#[test]
fn nothing_follows_the_final_digest() {
    let bytes = small().to_bytes().unwrap();
    refuses(check_bytes(&[&bytes[..], &[0]].concat()), "bytes follow");
    refuses(check_bytes(&bytes.repeat(2)), "bytes follow");
}

#[test]
fn damage_is_reported_before_a_rejection() {
    let bytes = small().statement.finally("x < 0").over("rest").to_bytes().unwrap();
    rejects(check_bytes(&bytes), "finally", "");
    refuses(check_bytes(&bytes.with(|bytes| *bytes.last_mut().unwrap() ^= 1)), "do not match their digest");
}

#[test]
fn the_magic_number_the_version_and_the_statement_digest_are_tested() {
    let frames = frames(&small());
    refuses(check_bytes(&sealed(0, &frames)), "format version 0");
    refuses(check_bytes(&sealed(3, &frames)), "format version 3");
    refuses(check_bytes(&sealed(1, &frames).with(|bytes| bytes[0] = b'o')), "magic");
    refuses(
        check_bytes(&sealed(1, &frames).with(|bytes| bytes[16 + frames[0].len()] ^= 1)),
        "statement does not match",
    );
}

#[test]
fn a_frame_has_one_valid_encoding() {
    let frames = frames(&small());
    for number in 0..frames.len() {
        refuses(check_bytes(&sealed(1, &frames.with(|frames| frames[number].push(0)))), "one valid encoding");
        refuses(check_bytes(&sealed(1, &frames.with(|frames| frames[number].truncate(1)))), "malformed");
    }
    let long_precision = vec![0, 251, 61, 0];
    assert_eq!(decode(&[0, 61]), Ok(Plan::Flow { precision: 61 }));
    refuses(check_bytes(&sealed(1, &frames.with(|frames| frames[1] = long_precision))), "one valid encoding");
}

#[test]
fn a_number_has_one_valid_encoding() {
    assert_eq!(decode(&[1, 3, 1, 4]), Ok(number("-1/2")));
    let (unreduced, negative_denominator) = ([1, 4, 1, 8], [1, 2, 1, 5]);
    refuses(decode::<Number>(&unreduced), "one valid encoding");
    refuses(decode::<Number>(&negative_denominator), "one valid encoding");
    refuses(decode::<Number>(&[1, 2, 0]), "denominator is zero");
    let (padded, negative_zero) = ([2, 2, 0], [1, 1]);
    refuses(decode::<Whole>(&padded), "one valid encoding");
    refuses(decode::<Whole>(&negative_zero), "one valid encoding");
}

#[test]
fn a_length_cannot_claim_more_than_its_frame_holds() {
    let huge = [&[253][..], &(1u64 << 40).to_le_bytes()].concat();
    let (title, constants) = ([&[1][..], &huge].concat(), [&[0][..], &huge].concat());
    for statement in [title, constants] {
        refuses(check_bytes(&sealed(1, &frames(&small()).with(|frames| frames[0] = statement))), "malformed");
    }
}

#[test]
fn the_example_in_the_specification_is_a_proof() {
    let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../spec/bundle.md")).unwrap();
    let listing = page.split_once("## An example").unwrap().1.split("```").nth(1).unwrap();
    let pairs = listing.lines().skip(1).flat_map(|line| line.split("  ").next().unwrap().split(' '));
    let bytes: Vec<_> = pairs.map(|pair| u8::from_str_radix(pair, 16).unwrap()).collect();
    assert_eq!(check_bytes(&bytes).unwrap().statement, flow("x' = 1", "0", "1"));
}
