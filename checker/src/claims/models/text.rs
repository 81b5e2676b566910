//! The wording of a theorem with clauses.

use super::setting::Setting;
use crate::statement::{Claim, Clause, list};

const SOLUTIONS: &str = "\
A solution is absolutely continuous between events, and obeys the equations at almost all times. On a jump in t or
a moving variable, its rate may be anything between the values at and beside the jump. There may be several.
";

const EVENTS: &str = "\
An event fires each time that its condition turns from false to true, at the infimum of the times when it is true.
Its assignments use the values from just before it. Events of one instant fire in this order, and one that another
sets off fires after those already due. The state at that instant is the one after them all.
";

impl Setting<'_> {
    /// The lines that follow the equations: the definitions, the inputs and the events.
    pub fn text(&self) -> String {
        let definitions = self.clauses.iter().filter_map(|clause| match clause {
            Clause::Define(name, value) => Some(format!("{name} = {value}")),
            _ => None,
        });
        let inputs = self.clauses.iter().filter_map(|clause| match clause {
            Clause::Input(name, [low, high]) => Some(format!("{name} in [{low}, {high}]")),
            _ => None,
        });
        [
            list("With the definitions", definitions),
            list("For all inputs that are measurable functions of t, with", inputs),
            list(
                "With the events",
                (1..).zip(&self.events).map(|(number, event)| format!("{number}. {event}")),
            ),
            if self.events.is_empty() { "" } else { EVENTS }.into(),
            if self.is_smooth() { "" } else { SOLUTIONS }.into(),
        ]
        .concat()
    }

    /// The claim of a flow or a return map, in words.
    pub(super) fn claim_text(&self) -> Option<String> {
        let [given, always, finally] = &self.conditions;
        let start = |from: &dyn ToString| {
            list(
                &format!("For all initial values at t = {}", from.to_string()),
                self.statement.initial_values(),
            ) + &list("That meet, with the constants", given)
        };
        let only_if = |claimed, text: &str| if claimed { text.into() } else { String::new() };
        let parts = match &self.statement.claim {
            Claim::Flow(claim) => {
                let (from, until) = (&claim.from, &claim.until);
                let span = if self.forever { format!("at every t >= {from}") } else { format!("from t = {from} to t = {until}") };
                let exists = if self.is_smooth() {
                    format!("The solution exists and is unique {span}, and the equations are smooth along it.\n")
                } else {
                    let finite = if self.events.is_empty() { "" } else if self.forever { " fires only finitely many events in a finite span, and" } else { " fires only finitely many events, and" };
                    format!("A solution exists {span}. Every solution{finite} meets what follows.\n")
                };
                let instants = if self.events.is_empty() { "every such t" } else { "every such t, both before and after its events" };
                vec![
                    start(from) + &exists,
                    list(&format!("At {instants}"), always),
                    list(&format!("At t = {until}"), finally),
                    match (self.forever, self.settles) {
                        (false, _) => format!("The bounds hold at t = {until}.\n"),
                        (true, false) => format!("The bounds hold at {instants}.\n"),
                        (true, true) => "For each choice of the constants, all solutions tend to one point as t grows. The bounds hold at that point.\n".into(),
                    },
                    only_if(!self.times.is_empty(), "A bound named $a($s) holds $a at t = $s instead.\n"),
                    only_if(claim.derivative, "d$a/d$b is the derivative of the final $a by the initial $b.\n"),
                    claim.width.to_string(),
                ]
            }
            Claim::Poincare(claim) => vec![
                start(&0),
                format!("The solution reaches its crossing number {}, after t = 0, of the section\n  {}\n", claim.returns, claim.section),
                "Until then it is unique, the equations are smooth along it, and it meets the section only transversally.\n".into(),
                list("At that crossing", finally),
                "The bounds hold at that crossing, where t is called time.\n".into(),
                only_if(claim.derivative, "d$a/d$b is the derivative of $a at that crossing, followed continuously, by the initial $b.\n"),
                claim.width.to_string(),
            ],
            _ => return None,
        };
        Some(parts.concat())
    }
}
