"""Every view is built as a job, so that slow ones show progress and can be cancelled."""
