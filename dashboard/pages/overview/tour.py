"""The story in a few live steps, on the open deal. Its controls are options, so the deal is never touched."""

from collections.abc import Sequence
from dataclasses import replace

from dashboard.elements import Binding, Button, Context, Control, Number, Panel, Prose, Row, Section, View
from dashboard.elements.shared import chosen_tranche
from dashboard.pages.overview._steps import STEPS
from engine.core.errors import NotApplicableError
from engine.ratings.scales import IDEALISED_LGD

_STEP = "tour.step"
_NOTE = f"The tour follows the tranche in focus, and changes nothing. A bond that defaults loses {IDEALISED_LGD:.0%}."


def _position(context: Context) -> int:
    return int(context.option(_STEP, 0, among=range(len(STEPS))).value)


def _setting(context: Context) -> Binding:
    position = _position(context)
    step = STEPS[position]
    binding = context.option(f"tour.{position}", step.start)
    return binding._replace(value=min(max(binding.value, step.slider.low), step.slider.high))


def editors(context: Context) -> Sequence[Control]:
    position = _position(context)
    step, is_last = STEPS[position], position == len(STEPS) - 1

    def onward() -> Context:
        if is_last:
            finished = context.with_options({_STEP: None}).going_to("/")
            return finished.saying("That is the story. Your deal is as you left it.")
        return context.with_options({_STEP: position + 1})

    row: list[Control] = [
        Number(step.label, _setting(context), step.unit, step.slider.low, step.slider.high, slider=step.slider),
        Button("Back", "tour.back", lambda: context.with_options({_STEP: position - 1}), disabled=not position),
        Button("Finish" if is_last else "Next", "tour.next", onward, primary=True),
    ]
    return [Section(f"Step {position + 1} of {len(STEPS)}: {step.title}", [Row(row)])]


def view(context: Context) -> View:
    step = STEPS[_position(context)]
    focus, why = chosen_tranche(context), Prose("Why", step.story, span=4, link=step.link)
    try:
        scene = step.scene(context.scenario, focus, _setting(context).value)
    except NotApplicableError as reason:
        return View("This step has no picture for this deal.", [replace(why, span=12)], notes=[str(reason)])
    return View(
        scene.finding,
        [replace(scene.chart, span=8, height=290), why],
        stats=scene.stats,
        notes=[_NOTE],
    )


PANEL = Panel(title="Guided tour", view=view, editors=editors, editors_first=True, work={"pool": 3, "cycle": 1})
