//! A proof in parts that separate machines find, and the joining of those parts.
//!
//! A part's file is a magic number of its own, a header, a bundle that holds the part's records, and a
//! digest of all these. Nothing here is trusted, since the joined bundle is checked like any other.

use std::collections::BTreeMap;
use std::io::Read;

use odecert_check::Shard;
use odecert_check::bundle::{Bundle, Certificate, VERSION, encode, sha256};
use odecert_check::statement::Claim;

use crate::{Failure, Model, Problem, Settings};

const MAGIC: &[u8; 8] = b"ODESHRD\n";

/// The length of a digest in hexadecimal.
const DIGEST: usize = 64;

/// One shard's share of a proof.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    /// The digest of everything that decides the proof's bytes.
    source: String,
    shard: Shard,
    /// The statement, the plan and this shard's records. Only the first shard is sure to have one.
    bundle: Option<Certificate>,
}

fn source(Model { problem, clauses }: &Model) -> Result<String, Failure> {
    let mut bytes = encode(&(env!("CARGO_PKG_VERSION"), &problem.statement, &problem.start))?;
    if !clauses.is_empty() {
        bytes.extend(encode(clauses)?);
    }
    Ok(sha256(&bytes))
}

impl Part {
    /// Searches for one share of a proof. Only a trapping claim has pieces; others fall to the first shard.
    pub fn certify(model: impl Into<Model>, shard: Shard, settings: Settings) -> Result<Self, Failure> {
        let model = model.into();
        Self::search(&model, shard, settings, |settings| crate::certify(&model, settings))
    }

    /// As [`Self::certify`], in format 1.
    pub fn prove(problem: &Problem, shard: Shard, settings: Settings) -> Result<Self, Failure> {
        Self::search(&problem.into(), shard, settings, |settings| {
            crate::prove(problem, &settings).map(Certificate::from)
        })
    }

    fn search(
        model: &Model,
        shard: Shard,
        mut settings: Settings,
        search: impl FnOnce(Settings) -> Result<Certificate, Failure>,
    ) -> Result<Self, Failure> {
        if !(1..=shard.count).contains(&shard.number) {
            return Err(Failure::Invalid(format!("there is no shard {}/{}", shard.number, shard.count)));
        }
        settings.shard = Some((usize::from(shard.number) - 1, shard.count.into()));
        let has_work = shard.number == 1 || matches!(model.problem.statement.claim, Claim::Trapping(_));
        let bundle = has_work.then(|| search(settings)).transpose()?;
        Ok(Self { source: source(model)?, shard, bundle })
    }

    /// Whether this is `shard` of `problem`, from this version of odecert.
    pub fn is_of(&self, problem: &Problem, shard: Shard) -> bool {
        self.is_of_model(&problem.into(), shard)
    }

    /// As [`Self::is_of`], for a problem with clauses.
    pub fn is_of_model(&self, model: &Model, shard: Shard) -> bool {
        self.shard == shard && source(model).is_ok_and(|source| source == self.source)
    }

    /// Whether it holds evidence in format 1, which cannot be joined with newer.
    pub fn is_outdated(&self) -> bool {
        self.bundle.as_ref().is_some_and(|bundle| bundle.format == VERSION)
    }

    /// The part as a file.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Failure> {
        let bundle = self.bundle.as_ref().map(Certificate::to_bytes).transpose()?.unwrap_or_default();
        let [number, count] = [self.shard.number, self.shard.count].map(u16::to_le_bytes);
        let mut bytes = [MAGIC, self.source.as_bytes(), &number, &count, &bundle].concat();
        bytes.extend(sha256(&bytes).bytes());
        Ok(bytes)
    }

    /// Reads a part's file, which must be whole.
    pub fn read(mut input: impl Read) -> Result<Self, Failure> {
        let unreadable = |why: std::io::Error| Failure::Invalid(format!("cannot be read: {why}"));
        let mut bytes = Vec::new();
        input.by_ref().take(MAGIC.len() as u64).read_to_end(&mut bytes).map_err(unreadable)?;
        if bytes != MAGIC {
            return Err(Failure::Invalid("not a shard; `odecert prove --shard` writes those".into()));
        }
        input.read_to_end(&mut bytes).map_err(unreadable)?;
        Self::parse(&bytes).ok_or_else(|| Failure::Invalid("damaged or cut short; prove it again".into()))
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let (body, digest) = bytes.split_last_chunk::<DIGEST>()?;
        let (source, rest) = body.strip_prefix(MAGIC)?.split_first_chunk::<DIGEST>()?;
        let (&[a, b, c, d], bundle) = rest.split_first_chunk()?;
        let shard = Shard { number: u16::from_le_bytes([a, b]), count: u16::from_le_bytes([c, d]) };
        if sha256(body).as_bytes() != digest || !(1..=shard.count).contains(&shard.number) {
            return None;
        }
        let bundle = (!bundle.is_empty()).then(|| Certificate::read(bundle)).transpose().ok()?;
        Some(Self { source: String::from_utf8(source.to_vec()).ok()?, shard, bundle })
    }
}

/// As [`join`], for shards of format 1.
pub fn merge(files: Vec<(String, Result<Part, Failure>)>) -> Result<Bundle, Failure> {
    let joined = Some(join(files)?).filter(|joined| joined.format == VERSION);
    joined
        .map(Bundle::from)
        .ok_or_else(|| Failure::Invalid("the shards are of a newer format; use `join`".into()))
}

/// Joins what was read from named files, in any order. A failure names every file or shard at fault.
pub fn join(files: Vec<(String, Result<Part, Failure>)>) -> Result<Certificate, Failure> {
    let (mut faults, mut runs) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
    for (name, part) in files {
        match part {
            Ok(part) => runs.entry((part.source.clone(), part.shard.count)).or_default().push((name, part)),
            Err(why) => faults.push(format!("{name}: {why}")),
        }
    }
    // The run with most files is taken for the one that is meant.
    let mut runs: Vec<_> = runs.into_values().collect();
    runs.sort_by_key(Vec::len);
    let mut parts = runs.pop().unwrap_or_default();
    parts.sort_by_key(|(_, part)| part.shard.number);
    if let Some((first, Part { shard, .. })) = parts.first() {
        for (name, _) in runs.iter().flatten() {
            faults.push(format!("{name}: from another problem, number of shards or version than {first}"));
        }
        faults.extend(disorder(&parts, shard.count));
    }
    if !faults.is_empty() {
        return Err(Failure::Invalid(format!("cannot merge\n  {}", faults.join("\n  "))));
    }
    let joined = parts.into_iter().filter_map(|(_, part)| part.bundle).reduce(|mut whole, next| {
        whole.records.extend(next.records);
        whole
    });
    joined.ok_or_else(|| Failure::Invalid("no shard holds a proof".into()))
}

/// The faults among the sorted parts of one run.
fn disorder(parts: &[(String, Part)], count: u16) -> Vec<String> {
    let mut faults = Vec::new();
    for [(before, earlier), (name, part)] in parts.array_windows() {
        if earlier.shard == part.shard {
            faults.push(format!("{name}: repeats shard {}/{count}, which {before} holds", part.shard.number));
        }
    }
    let mut bundles = parts.iter().filter_map(|(name, part)| Some((name, part.bundle.as_ref()?)));
    if let Some((first, model)) = bundles.next() {
        let odd = bundles.filter(|(_, bundle)| {
            (bundle.format, &bundle.statement, &bundle.clauses, &bundle.plan)
                != (model.format, &model.statement, &model.clauses, &model.plan)
        });
        faults.extend(odd.map(|(name, _)| {
            format!("{name}: has other cells, another plan or another format than {first}")
        }));
    }
    let absent = |number: &u16| parts.binary_search_by_key(number, |(_, part)| part.shard.number).is_err();
    let missing: Vec<_> = (1..=count).filter(absent).map(|number| number.to_string()).collect();
    if !missing.is_empty() {
        faults.push(format!("missing from {count} shards: {}", missing.join(",")));
    }
    faults
}
