"""The story in a few live steps. Its controls are options, so the user's deal is never touched."""

from collections.abc import Sequence
from dataclasses import replace

from dashboard.elements import NUMBER, Binding, Button, Context, Control, Number, Panel, Prose, Row, Section, View
from dashboard.pages.overview._steps import STEPS

_STEP = "tour.step"


def _position(context: Context) -> int:
    return int(context.option(_STEP, 0, among=range(len(STEPS))).value)


def _setting(context: Context) -> Binding:
    position = _position(context)
    step = STEPS[position]
    binding = context.option(f"tour.{position}", step.start)
    return binding._replace(value=step.slider.value(binding.value))


def editors(context: Context) -> Sequence[Control]:
    position = _position(context)
    step, is_last = STEPS[position], position == len(STEPS) - 1

    def onward() -> Context:
        if is_last:
            finished = context.with_options({_STEP: None}).going_to("/")
            return finished.saying("That is the story. Now open another deal, or import your own pool.")
        return context.with_options({_STEP: position + 1})

    row: list[Control] = [
        Number(step.label, _setting(context), NUMBER, step.slider.low, step.slider.high, slider=step.slider),
        Button("Back", "tour.back", lambda: context.with_options({_STEP: position - 1}), disabled=not position),
        Button("Finish" if is_last else "Next", "tour.next", onward, primary=True),
    ]
    return [Section(f"Step {position + 1} of {len(STEPS)}: {step.title}", [Row(row)])]


def view(context: Context) -> View:
    step = STEPS[_position(context)]
    scene = step.scene(_setting(context).value)
    return View(
        scene.finding,
        [replace(scene.chart, span=8, height=310), Prose("Why", step.story, span=4, link=step.link)],
        stats=scene.stats,
        notes=["The tour uses the sample deal of 100 BBB bonds, and leaves your own deal as it is."],
    )


PANEL = Panel(title="Guided tour", view=view, editors=editors, editors_first=True)
