"""Edits are applied and views are built as jobs, so that slow ones show progress and can be cancelled."""
