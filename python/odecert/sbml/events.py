"""SBML's events as ours, with modes for what SBML's can do beside."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from .errors import refusal
from .expression import ONE, TIME, ZERO, Node, apply, as_condition, as_number, closure, name, times
from .resolve import CLOCK, Resolver
from .system import System


@dataclass(eq=False)
class Event:
    """An event of the problem file."""

    origin: Any
    note: str
    when: Node
    then: dict[str, Node]
    priority: Fraction | None = None
    # The names that it changes.
    writes: set[str] = field(default_factory=set)


def _mode(system: System, wanted: str, origin: Any) -> str:
    mode = system.add(wanted, origin)
    system.rates[mode] = system.initial[mode] = ZERO
    return mode


def _read(element: Any, resolver: Resolver) -> Event:
    system, math = resolver.system, resolver.system.converter.math
    delay, priority = element.getDelay(), element.getPriority()
    if delay is not None and delay.isSetMath() and resolver.value(as_number(math(delay)), delay) != 0:
        raise refusal(delay, f"event {element.getId()} has a delay other than 0, which is not read")
    note = f"Event {element.getId() or f'of line {element.getLine()}'}"
    event = Event(element, note, as_condition(math(element.getTrigger())), {})
    if priority is not None and priority.isSetMath():
        event.priority = resolver.value(as_number(math(priority)), priority)
        if event.priority is None and system.model.getNumEvents() > 1:
            raise refusal(priority, "a priority that changes is not read")
    for assignment in filter(lambda item: item.isSetMath(), element.getListOfEventAssignments()):
        target = assignment.getVariable()
        if system.amounts.get(target, target) not in system.rates:
            raise refusal(assignment, f"{target} is not defined, or has an assignment rule")
        event.then[target] = as_number(math(assignment))
        event.writes |= {target, system.amounts.get(target, target)}
    return event


def _in_variables(event: Event, system: System) -> dict[str, Node]:
    """The assignments, where that to a concentration sets its amount, and that to a compartment keeps the amounts."""
    then = {}
    for target, value in event.then.items():
        size = system.size(target)
        then[system.amounts.get(target, target)] = (
            times(value, size) if size and target in system.amounts else value
        )
    for own in system.rates:
        if (size := system.size(own)) and size.text in event.then:
            then[own] = apply("/", times(then.get(own, name(own)), size), event.then[size.text])
    return then


def _require_same_outcome(events: list[Event], resolver: Resolver) -> None:
    """Refuses an event that another sets off, if it matters that ours then waits for those already due."""
    sources = {event: resolver.sources(event.when) for event in events}
    causes = {
        event: [other for other in events if other is not event and other.writes & sources[event]]
        for event in events
    }

    def may_coincide(a: Event, b: Event) -> bool:
        are_prompted = all(
            causes[event] or not event.origin.getTrigger().getInitialValue() for event in (a, b)
        )
        return a is not b and bool(sources[a] & sources[b] or are_prompted)

    for place, event in enumerate(events):
        element, own = event.origin, causes[event]
        waiting = [
            other
            for other in events
            if other is not event and any(may_coincide(other, cause) for cause in own)
        ]
        if any(
            other.priority not in (None, event.priority) for other in events[place + 1 :] if other in waiting
        ):
            raise refusal(
                element,
                "another event can set it off, and its priority would put it before those already due",
            )
        used = {source for value in event.then.values() for source in resolver.sources(value)}
        repeats = any(other in own for other in waiting)
        is_stale = any(other.writes & used for other in waiting) or repeats and bool(event.writes & used)
        if (
            is_stale
            and element.getUseValuesFromTriggerTime()
            or repeats
            and not element.getTrigger().getPersistent()
        ):
            raise refusal(
                element,
                "other events of one instant can set it off, and then change what it does before it fires",
            )


def events_of(resolver: Resolver) -> list[Event]:
    """The events, in the order in which those of one instant fire."""
    system = resolver.system
    elements = [
        item
        for item in system.model.getListOfEvents()
        if item.isSetTrigger() and item.getTrigger().isSetMath()
    ]
    events = [event for element in elements if (event := _read(element, resolver)).then]
    events.sort(key=lambda event: (event.priority is None, -(event.priority or 0)))
    _require_same_outcome(events, resolver)
    first: list[Event] = []
    started, moving = None, {CLOCK, *(own for own, rate in system.rates.items() if rate != ZERO)}
    for event in events:
        element, trigger, condition = event.origin, event.origin.getTrigger(), event.when
        written = {own for other in events if other is not event for own in other.writes}
        if not trigger.getInitialValue():
            if started is None:
                started = _mode(system, "started", element)
                note = "Sets off the events whose trigger counts as false before the start"
                first.insert(0, Event(element, note, apply(">", TIME, ZERO), {started: ONE}))
            event.when = apply("and", apply(">", name(started), ZERO), condition)
        exposed = [target for target, value in event.then.items() if resolver.sources(value) & written]
        if exposed and element.getUseValuesFromTriggerTime():
            kept = {target: _mode(system, f"{target}_next", element) for target in exposed}
            values = {kept[target]: event.then[target] for target in exposed}
            first.append(
                Event(
                    element, f"{event.note} keeps its values, before others change them", event.when, values
                )
            )
            event.then |= {target: name(mode) for target, mode in kept.items()}
        event.then = _in_variables(event, system)
        if not trigger.getPersistent() and resolver.sources(condition) & written:
            event.note += ", which does nothing if another has made its trigger false"
            still = closure(condition, lambda part: bool(resolver.sources(part) & moving))
            event.then = {
                target: apply("if", still, value, name(target)) for target, value in event.then.items()
            }
    return first + events
