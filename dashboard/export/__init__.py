"""The report and the workbook, drawn from the same views as the page."""
