"""A row for each pair, or for each waybill."""
