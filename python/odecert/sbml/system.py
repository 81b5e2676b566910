"""A model's quantities as constants, definitions and variables with their rates."""

from collections import defaultdict
from typing import Any

from .errors import refusal
from .expression import ONE, ZERO, Node, apply, as_number, joined, name, times
from .mathml import Converter
from .names import Names


class System:
    """What a model says, apart from its events. A quantity's id has the meaning that it has in SBML's mathematics."""

    def __init__(self, model: Any, converter: Converter) -> None:
        self.model, self.converter = model, converter
        references = [item for reaction in model.getListOfReactions() for item, _ in participants(reaction)]
        lists = [
            model.getListOfCompartments(),
            model.getListOfSpecies(),
            model.getListOfParameters(),
            references,
        ]
        quantities = {item.getId(): item for items in lists for item in items if item.isSetId()}
        # The element that each name comes from, for messages.
        self.origins: dict[str, Any] = quantities | {
            item.getId(): item for item in model.getListOfReactions()
        }
        self.names = Names(self.origins)
        self.rates: dict[str, Node] = {}
        self.definitions: dict[str, Node] = {}
        # The value at the start of each variable and constant that has one.
        self.initial: dict[str, Node] = {}
        # The variable that holds the amount of each concentration whose compartment changes.
        self.amounts: dict[str, str] = {}

        self._read_rules(quantities)
        assignments = (
            item for event in model.getListOfEvents() for item in event.getListOfEventAssignments()
        )
        assigned = {item.getVariable() for item in assignments if item.isSetMath()}
        self.changing = assigned | self.rates.keys() | self.definitions.keys()
        self.reported = list(self.definitions)
        changes = self._read_reactions()
        for own, element in quantities.items():
            if own in self.definitions:
                continue
            if (value := self._initial_value(element)) is not None:
                self.initial[own] = value
            if element.getElementName() == "species" and own not in self.rates:
                self._add_species(element, changes[own])
            elif own in assigned:
                self.rates.setdefault(own, ZERO)

    def add(self, wanted: str, origin: Any) -> str:
        """A new name, for something that `origin` gives rise to."""
        fresh = self.names.fresh(wanted)
        self.origins[fresh] = origin
        return fresh

    def size(self, own: str) -> Node | None:
        """The size of the compartment, if `own` is a concentration."""
        species = self.model.getSpecies(own)
        if species is None or species.getHasOnlySubstanceUnits():
            return None
        compartment = self.model.getCompartment(species.getCompartment())
        if compartment is None:
            raise refusal(species, "its compartment is not defined")
        is_point = compartment.getSpatialDimensionsAsDouble() == 0 and not compartment.isSetSize()
        return None if is_point and compartment.getId() not in self.changing else name(compartment.getId())

    def _read_rules(self, quantities: dict[str, Any]) -> None:
        for rule in self.model.getListOfRules():
            if rule.isAlgebraic():
                raise refusal(
                    rule, "algebraic rules are not read. Solve it for one quantity, as an assignment rule"
                )
            target = rule.getVariable()
            if target not in quantities or target in self.rates or target in self.definitions:
                raise refusal(rule, f"{target} is not defined, or has two rules")
            if rule.isSetMath():
                (self.rates if rule.isRate() else self.definitions)[target] = as_number(
                    self.converter.math(rule)
                )
                self.origins[target] = rule
        for assignment in self.model.getListOfInitialAssignments():
            if assignment.getSymbol() not in quantities or assignment.getSymbol() in self.definitions:
                raise refusal(
                    assignment, f"{assignment.getSymbol()} is not defined, or has an assignment rule"
                )

    def _read_reactions(self) -> dict[str, list[Node]]:
        """Defines each reaction's rate, and gives the changes of each species' amount."""
        changes = defaultdict(list)
        for reaction in self.model.getListOfReactions():
            own, law = reaction.getId(), reaction.getKineticLaw()
            if reaction.isSetFast() and reaction.getFast():
                raise refusal(reaction, "fast reactions are not read. Give it large rate constants instead")
            if law is None or not law.isSetMath():
                raise refusal(reaction, "it has no kinetic law")
            bound = {}
            for parameter in map(law.getParameter, range(law.getNumParameters())):
                local = self.add(f"{own}_{parameter.getId()}", parameter)
                bound[parameter.getId()] = name(local)
                if parameter.isSetValue():
                    self.initial[local] = self.converter.number(parameter.getValue(), parameter)
            self.definitions[own] = as_number(self.converter.math(law, bound))
            for reference, is_product in participants(reaction):
                if self.model.getSpecies(reference.getSpecies()) is None:
                    raise refusal(reference, f"the species {reference.getSpecies()} is not defined")
                change = times(self._stoichiometry(reference), name(own))
                changes[reference.getSpecies()].append(change if is_product else apply("neg", change))
        return changes

    def _stoichiometry(self, reference: Any) -> Node:
        if reference.isSetStoichiometryMath():
            return as_number(self.converter.math(reference.getStoichiometryMath()))
        if reference.isSetId():
            return name(reference.getId())
        if reference.getLevel() > 2 and not reference.isSetStoichiometry():
            raise refusal(reference, f"the stoichiometry of {reference.getSpecies()} is not given")
        return self.converter.number(reference.getStoichiometry(), reference)

    def _initial_value(self, element: Any) -> Node | None:
        assignment, kind = self.model.getInitialAssignmentBySymbol(element.getId()), element.getElementName()
        if assignment is not None and assignment.isSetMath():
            return as_number(self.converter.math(assignment))
        if kind == "species":
            size, compartment = self.size(element.getId()), name(element.getCompartment())
            if element.isSetInitialConcentration():
                value = self.converter.number(element.getInitialConcentration(), element)
                return value if size else times(value, compartment)
            if element.isSetInitialAmount():
                value = self.converter.number(element.getInitialAmount(), element)
                return apply("/", value, size) if size and value.value({}) != 0 else value
        elif kind == "compartment":
            return self.converter.number(element.getSize(), element) if element.isSetSize() else None
        elif kind == "parameter":
            return self.converter.number(element.getValue(), element) if element.isSetValue() else None
        elif element.getLevel() == 2 or element.isSetStoichiometry():
            return self.converter.number(element.getStoichiometry(), element)
        return None

    def _add_species(self, species: Any, changes: list[Node]) -> None:
        own, size = species.getId(), self.size(species.getId())
        reacts = bool(changes) and not species.getBoundaryCondition() and not species.getConstant()
        factor = species.getConversionFactor() or self.model.getConversionFactor()
        rate = times(name(factor) if factor else ONE, joined("+", changes, ZERO)) if reacts else ZERO
        if size and size.text in self.changing:
            # It is the amount that a change of the compartment leaves as it is.
            amount = self.amounts[own] = self.add(f"{own}_amount", species)
            if own in self.initial:
                self.initial[amount] = times(self.initial.pop(own), size)
            self.rates[amount], self.definitions[own] = rate, apply("/", name(amount), size)
            self.reported.append(own)
        elif reacts or own in self.changing:
            self.rates[own] = apply("/", rate, size) if size and reacts else rate


def participants(reaction: Any) -> list[tuple[Any, bool]]:
    """Each reactant and product, and whether it is a product."""
    reactants = [(item, False) for item in reaction.getListOfReactants()]
    return reactants + [(item, True) for item in reaction.getListOfProducts()]
