//! The bundle reader, on any bytes, and on the same bytes with their digests repaired.
#![no_main]

use odecert_check::bundle::Certificate;
use sha2::{Digest, Sha256};

/// Writes the digests where a reader will look for them, and drops what follows the last.
fn repair(bytes: &mut Vec<u8>) -> Option<()> {
    let end_of_frame = |bytes: &[u8], start: usize| {
        Some(start + 4 + u32::from_le_bytes(*bytes.get(start..)?.first_chunk()?) as usize)
    };
    let end = end_of_frame(bytes, 12)?;
    let digest = Sha256::digest(bytes.get(16..end)?);
    bytes.get_mut(end..end + 32)?.copy_from_slice(&digest);
    let mut start = end + 32;
    while end_of_frame(bytes, start)? > start + 4 {
        start = end_of_frame(bytes, start)?;
    }
    bytes.truncate(start + 4);
    let digest = Sha256::digest(&bytes);
    bytes.extend(digest);
    Some(())
}

/// Whatever is read has one encoding, in bytes and through JSON.
fn round_trip(bytes: &[u8]) {
    let Ok(bundle) = Certificate::read(bytes) else { return };
    assert_eq!(bundle.to_bytes().unwrap(), bytes);
    assert_eq!(serde_json::from_slice::<Certificate>(&serde_json::to_vec(&bundle).unwrap()).unwrap(), bundle);
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut repaired = bytes.to_vec();
    let _ = repair(&mut repaired);
    round_trip(&repaired);
    if repaired != bytes {
        round_trip(bytes);
    }
});
