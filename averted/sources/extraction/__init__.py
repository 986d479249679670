"""What every reader is built from: layouts, numbers, and the account of each row that is set aside."""
