"""Job shops, flexible job shops and projects, against published results and against PyJobShop with CP-SAT."""
