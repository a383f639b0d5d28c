"""What the columns of a table mean, by their headings or by the program that wrote them."""
