"""Proofs by lemmas and squares, for models whose cells would otherwise multiply."""
