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

const SETTLES: &str = "\
For each choice of the constants, all solutions tend to one point as t grows. The bounds hold at that point.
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
        let events = (1..).zip(&self.events).map(|(number, event)| format!("{number}. {event}"));
        [
            list("With the definitions", definitions),
            list("For all inputs that are measurable functions of t, with", inputs),
            list("With the events", events),
            if self.events.is_empty() { "" } else { EVENTS }.into(),
            if self.is_smooth() { "" } else { SOLUTIONS }.into(),
        ]
        .concat()
    }

    /// The claim of a flow or a return map, in words.
    pub(super) fn claim_text(&self) -> Option<String> {
        let [given, always, finally] = &self.conditions;
        let from = self.start();
        let start = list(&format!("For all initial values at t = {from}"), self.statement.initial_values())
            + &list("That meet, with the constants", given);
        let claim = match &self.statement.claim {
            Claim::Flow(claim) => claim,
            Claim::Poincare(claim) => return Some(start + &claim.text(finally)),
            _ => return None,
        };
        let (until, has_events) = (&claim.until, !self.events.is_empty());
        let only_if = |claimed, text| if claimed { text } else { "" };
        let (span, within) = match self.forever {
            true => (format!("at every t >= {from}"), " in a finite span"),
            false => (format!("from t = {from} to t = {until}"), ""),
        };
        let finite = format!(" fires only finitely many events{within}, and");
        let exists = if self.is_smooth() {
            format!("The solution exists and is unique {span}, and the equations are smooth along it.\n")
        } else {
            format!(
                "A solution exists {span}. Every solution{} meets what follows.\n",
                only_if(has_events, &finite)
            )
        };
        let instants = format!("every such t{}", only_if(has_events, ", both before and after its events"));
        let bounds = match (self.forever, self.settles) {
            (false, _) => format!("The bounds hold at t = {until}.\n"),
            (true, false) => format!("The bounds hold at {instants}.\n"),
            (true, true) => SETTLES.into(),
        };
        let parts = [
            &(start + &exists),
            &list(&format!("At {instants}"), always),
            &list(&format!("At t = {until}"), finally),
            &bounds,
            only_if(!self.times.is_empty(), "A bound named $a($s) holds $a at t = $s instead.\n"),
            only_if(claim.derivative, "d$a/d$b is the derivative of the final $a by the initial $b.\n"),
            &claim.width.to_string(),
        ];
        Some(parts.concat())
    }
}
