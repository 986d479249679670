"""What a budget would do, or what a target would take, product by product and country by country."""
