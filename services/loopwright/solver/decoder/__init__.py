"""From the evolver's genomes to plans."""
