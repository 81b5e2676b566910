"""Small SBML models, written with libsbml from formulas."""

import libsbml


class Sketch:
    """A Level 3 model with one compartment, `cell`, of size 2."""

    def __init__(self):
        self.document = libsbml.SBMLDocument(3, 1)
        self.model = self.document.createModel()
        self.cell = self.model.createCompartment()
        self.cell.setId("cell")
        self.cell.setSize(2)
        self.cell.setConstant(False)

    def _math(self, element, formula):
        element.setMath(libsbml.parseL3FormulaWithModel(formula, self.model))
        return element

    def parameter(self, name, value=None):
        parameter = self.model.createParameter()
        parameter.setId(name)
        parameter.setConstant(False)
        if value is not None:
            parameter.setValue(value)
        return parameter

    def species(self, name, concentration, is_amount=False, is_boundary=False):
        species = self.model.createSpecies()
        species.setId(name)
        species.setCompartment("cell")
        species.setInitialConcentration(concentration)
        species.setHasOnlySubstanceUnits(is_amount)
        species.setBoundaryCondition(is_boundary)
        species.setConstant(False)
        return species

    def reaction(self, name, formula, changes, **local):
        reaction = self.model.createReaction()
        reaction.setId(name)
        reaction.setReversible(False)
        reaction.setFast(False)
        for species, count in changes.items():
            reference = reaction.createProduct() if count > 0 else reaction.createReactant()
            reference.setSpecies(species)
            reference.setStoichiometry(abs(count))
            reference.setConstant(True)
        law = self._math(reaction.createKineticLaw(), formula)
        for own, value in local.items():
            parameter = law.createLocalParameter()
            parameter.setId(own)
            parameter.setValue(value)
        return reaction

    def rate(self, name, formula):
        self._math(self.model.createRateRule(), formula).setVariable(name)

    def assign(self, name, formula):
        self._math(self.model.createAssignmentRule(), formula).setVariable(name)

    def algebraic(self, formula):
        self._math(self.model.createAlgebraicRule(), formula)

    def start(self, name, formula):
        self._math(self.model.createInitialAssignment(), formula).setSymbol(name)

    def function(self, name, formula):
        self._math(self.model.createFunctionDefinition(), formula).setId(name)

    def event(self, when, then, initial=True, persistent=True, early=False, priority=None, delay=None):
        event = self.model.createEvent()
        event.setUseValuesFromTriggerTime(early)
        trigger = self._math(event.createTrigger(), when)
        trigger.setInitialValue(initial)
        trigger.setPersistent(persistent)
        for name, formula in then.items():
            self._math(event.createEventAssignment(), formula).setVariable(name)
        if priority:
            self._math(event.createPriority(), priority)
        if delay:
            self._math(event.createDelay(), delay)

    def text(self):
        return libsbml.writeSBMLToString(self.document)


def decay():
    """`s` decays at the rate 1/2, so it is exp(-t/2)."""
    sketch = Sketch()
    sketch.species("s", 1)
    sketch.reaction("loss", "cell*k*s", {"s": -1}, k=0.5)
    return sketch
