"""CSV files as spreadsheets and data vendors save them."""
