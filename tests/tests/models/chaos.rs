//! Each premise of `spec/chaos.md`, broken alone in a proof for a jerk equation of Sprott's.

use std::sync::LazyLock;

use odecert::{Failure, Model};
use odecert_check::bundle::{Certificate, Plan};
use odecert_check::claims::chaos::Laps;
use odecert_check::evidence::Record;
use odecert_check::evidence::chaos::{CoveringBox, Coverings, Lap, Strip};
use odecert_check::form::{Form, Shape};
use odecert_check::number::{Ball, Size, Vector, Whole};
use odecert_check::statement::{Claim, Clause, Condition, Poincare, Value, Width};
use odecert_check::step::Goal;
use odecert_check::{Result, Theorem};
use odecert_tests::{model, prove};

use crate::system::expr;
use crate::verdict::{certify, check, refuses, rejects};

fn jerk(damping: &str, start: &str, entropy: &str) -> Model {
    model(&format!(
        "define.square = 'y^2'\node = {{ x = 'y', y = 'z', z = 'square - x - {damping}*z' }}\n\
         initial = {{ x = 0, y = 0, z = {start} }}\nchaos = {{ section = 'y = 0', direction = 'down', entropy = {entropy} }}"
    ))
}

/// Its graph is that of the golden mean, whose entropy is 0.48121.
static PROOF: LazyLock<Certificate> = LazyLock::new(|| certify(&jerk("2.017", "1", "0.48")));

fn changed(change: impl FnOnce(&mut Certificate)) -> Result<Theorem> {
    let mut copy = PROOF.clone();
    change(&mut copy);
    check(&copy)
}

fn with_coverings(change: impl FnOnce(&mut Coverings)) -> Result<Theorem> {
    changed(|certificate| {
        let Record::Coverings(coverings) = &mut certificate.records[0] else { panic!("no coverings") };
        change(coverings);
    })
}

fn with_claim(change: impl FnOnce(&mut Poincare)) -> Result<Theorem> {
    changed(|certificate| {
        let Claim::Poincare(claim) = &mut certificate.statement.claim else { panic!("another claim") };
        change(claim);
    })
}

fn with_entropy(entropy: &str) -> Result<Theorem> {
    changed(|certificate| certificate.clauses[1] = Clause::Entropy(expr(entropy)))
}

/// The number of a box with two successors.
fn branching(coverings: &Coverings) -> usize {
    coverings.boxes.iter().position(|own| own.successors.len() == 2).unwrap()
}

#[test]
fn the_theorem_speaks_of_no_initial_value() {
    let theorem = check(&PROOF).unwrap();
    for words in ["square = y^2", "infinitely many periodic orbits", "entropy of $P is at least 0.48,"] {
        assert!(theorem.text.contains(words), "{theorem}");
    }
    assert!(!theorem.text.contains("initial") && theorem.bounds.is_empty());
    assert_eq!(jerk("2.017", "1", "0.48").problem.statement, jerk("2.017", "0.9", "0.48").problem.statement);
}

#[test]
fn the_statement_has_a_section_and_no_more() {
    refuses(with_claim(|claim| claim.returns = 2), "nothing else");
    refuses(with_claim(|claim| claim.derivative = true), "nothing else");
    refuses(with_claim(|claim| claim.width = Width::All(expr("1"))), "nothing else");
    refuses(with_claim(|claim| claim.finally.push(Condition::Less(expr("1"), expr("0")))), "nothing else");
    refuses(changed(|c| c.statement.initial[2] = Value::Point(expr("1"))), "nothing else");
    refuses(changed(|c| c.clauses.swap(0, 1)), "clause 1");
    refuses(changed(|c| c.clauses.insert(1, Clause::Report("square".into()))), "clause 2");
    refuses(with_entropy("x"), "no meaning");
    rejects(changed(|c| c.plan = Plan::Flow { precision: 61 }), "plan", "");
    rejects(changed(|c| c.records[0] = Record::Switched), "cover", "no coverings");
    rejects(changed(|c| c.statement.ode[0].1 = expr("y + 0*t")), "autonomous", "");
    rejects(with_claim(|claim| claim.section.left = expr("y + y^2")), "section", "");
}

#[test]
fn the_evidence_fits() {
    let changes: [fn(&mut Coverings); 14] = [
        |c| c.strips[0].curves[0].mantissas.resize(26, Default::default()),
        |c| c.pivot = 3,
        |c| c.strips[0].axis = 2,
        |c| drop(c.strips[0].along.mantissas.pop()),
        |c| c.strips[0].curves.clear(),
        |c| c.strips[0].heights.clear(),
        |c| c.laps[0].strip = c.strips.len() as u32,
        |c| c.laps[0].target = c.strips.len() as u32,
        |c| c.boxes.clear(),
        |c| c.boxes[0].lap = c.laps.len() as u32,
        |c| c.boxes[0].successors[0] = c.boxes.len() as u32,
        |c| c.boxes[0].range[1] = c.boxes[0].range[0],
        |c| c.boxes[0].range[0] = c.laps[c.boxes[0].lap as usize].range[0] - 1,
        |c| c.boxes[0].range[1] = c.laps[c.boxes[0].lap as usize].range[1] + 1,
    ];
    changes.into_iter().for_each(|change| rejects(with_coverings(change), "lengths", "not fit"));
    refuses(with_coverings(|c| c.boxes = vec![c.boxes[0].clone(); (1 << 14) + 1]), "boxes or laps");
    let flat = |c: &mut Coverings| {
        c.strips.iter_mut().for_each(|strip| strip.along.mantissas[strip.axis as usize + 1].0 = 0.into())
    };
    rejects(with_coverings(flat), "domain", "");
}

#[test]
fn a_successor_lies_in_the_image_and_on_the_target() {
    // The image is cut down to the successors, and then by `less` at one end.
    let tight = |end: usize, less: i64| {
        with_coverings(|c| {
            let own = branching(c);
            let mut image = [0, 1].map(|i| c.boxes[c.boxes[own].successors[i] as usize].range[i]);
            image[end] += less * [1, -1][end];
            if c.boxes[own].image[0] > c.boxes[own].image[1] {
                image.reverse();
            }
            c.boxes[own].image = image;
        })
    };
    assert!(tight(0, 0).is_ok());
    (0..2).for_each(|end| rejects(tight(end, 1), "covers", ""));
    let elsewhere = |c: &mut Coverings| {
        c.strips.push(c.strips[c.laps[0].target as usize].clone());
        c.laps[0].target = c.strips.len() as u32 - 1;
    };
    rejects(with_coverings(elsewhere), "covers", "");
}

#[test]
fn successors_lie_apart() {
    let twice = |c: &mut Coverings| c.boxes[0].successors = vec![c.boxes[0].successors[0]; 2];
    rejects(with_coverings(twice), "disjoint", "box 1");
    let touching = |c: &mut Coverings| {
        let own = branching(c);
        let [low, high] = [0, 1].map(|i| c.boxes[own].successors[i] as usize);
        let (lap, end) = (c.boxes[low].lap as usize, c.boxes[high].range[0]);
        (c.boxes[low].range[1], c.laps[lap].range[1]) = (end, end);
    };
    rejects(with_coverings(touching), "disjoint", "");
}

#[test]
fn the_weights_show_the_entropy() {
    assert!(with_entropy("0.4812").is_ok());
    rejects(with_entropy("0.4813"), "weights", "");
    for entropy in ["0", "-1"] {
        rejects(with_entropy(entropy), "entropy", "not positive");
    }
    rejects(with_coverings(|c| c.boxes.iter_mut().for_each(|own| own.weight = 0)), "weights", "weighs 0");
    rejects(with_coverings(|c| c.boxes[0].weight *= 2), "weights", "box 1");
    let uncertain = |low: &str, high: &str| {
        changed(|c| {
            c.statement.constants.push(("h".into(), Value::Range(expr(low), expr(high))));
            c.clauses[1] = Clause::Entropy(expr("h"));
        })
    };
    rejects(uncertain("0.1", "0.49"), "weights", "");
    rejects(uncertain("-0.1", "0.4"), "entropy", "not positive");
}

#[test]
fn each_end_lands_beyond_the_image() {
    for (number, end) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        let further = |c: &mut Coverings| {
            let image = &mut c.boxes[number].image;
            image[end] += (image[end] - image[1 - end]) / 4;
        };
        rejects(with_coverings(further), "ends", &format!("box {}", number + 1));
    }
    rejects(with_coverings(|c| c.boxes[0].image.reverse()), "ends", "box 1");
}

#[test]
fn each_return_lies_within_the_height() {
    // A copy of the target that no lap starts from, so that only the test of the returns changes.
    let with_target = |change: fn(&mut Strip)| {
        changed(|certificate| {
            let steps = certificate.records[1..].to_vec();
            let Record::Coverings(c) = &mut certificate.records[0] else { panic!("no coverings") };
            let (target, mut laps) = (c.strips.len() as u32, c.laps.clone());
            assert!(laps.iter().all(|lap| lap.target == laps[0].target));
            c.strips.push(c.strips[laps[0].target as usize].clone());
            change(&mut c.strips[target as usize]);
            laps.iter_mut().for_each(|lap| lap.target = target);
            c.laps.extend(laps);
            certificate.records.extend(steps);
        })
    };
    assert!(with_target(|_| ()).is_ok());
    rejects(with_target(|strip| strip.heights[0].1 -= 12), "height", "");
    for sign in [1, -1] {
        let moved: fn(&mut Strip) = if sign > 0 {
            |strip| strip.curves[0].mantissas[0].0 += rug::Integer::from(1) << 47
        } else {
            |strip| strip.curves[0].mantissas[0].0 -= rug::Integer::from(1) << 47
        };
        rejects(with_target(moved), "height", "");
    }
}

#[test]
fn each_offset_has_its_own_height() {
    let Model { problem, .. } = model(
        "ode = { x = 1, u = 0, v = 0, w = 0 }\ninitial = { x = 0, u = 0, v = 0, w = 0 }\n\
         chaos = { section = 'x = 0', direction = 'up', entropy = 1 }",
    );
    let Claim::Poincare(claim) = &problem.statement.claim else { panic!("another claim") };
    let along = Vector { exponent: 0, mantissas: [0, 1, 0, 0].map(|factor| Whole(factor.into())).into() };
    let (curves, heights) = (vec![Vector::default(); 2], vec![Size(4, 0), Size(2, 0)]);
    let mut coverings = Coverings::default();
    coverings.strips.push(Strip { axis: 0, along, curves, heights });
    coverings.laps.push(Lap { range: [0, 1], ..Lap::default() });
    coverings.boxes.push(CoveringBox { range: [0, 1], ..CoveringBox::default() });
    let laps = Laps::<i64>::new(&problem.statement, &claim.section, &coverings, 61).unwrap();
    let constant = |value| Form::constant(Shape::new(0, 0, 61).unwrap(), &Ball::whole(value, 61).unwrap());
    let lands = |v, w| laps.finish(0, &[0, 0, v, w, 1].map(|value| constant(value).unwrap()));
    assert_eq!(lands(3, 1), Ok(Vec::new()));
    for (v, w) in [(5, 1), (3, 3)] {
        assert_eq!(lands(v, w).unwrap_err().premise(), Some("height"));
    }
}

#[test]
fn every_lap_is_followed() {
    rejects(with_coverings(|c| c.laps.push(c.laps[0].clone())), "cover", "");
}

#[test]
fn a_failure_gives_the_best_entropy() {
    let why = |model: Model| match prove(&model, 1) {
        Err(Failure::NotProved(why)) => why,
        other => panic!("{:?}", other.map(drop)),
    };
    assert!(why(jerk("2.15", "1", "0.1")).contains("the best entropy reached is 0:"));
    let plane = model(
        "ode = { x = 'y', y = '-x' }\ninitial = { x = 1, y = 0 }\nchaos = { section = 'y = 0', direction = 'up', entropy = 1 }",
    );
    assert!(why(plane).contains("three or more variables"));
}
