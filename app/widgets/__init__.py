"""Controls that editors and views share."""
