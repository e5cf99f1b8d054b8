"""Certificates as theorems of Coq. The proofs are in theories; start at Spec.v and Checker.v."""
