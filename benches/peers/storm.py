"""Prints the exact expected reward of a PRISM model until its label "end", with Storm's sparse engine."""

import sys

import stormpy

program = stormpy.parse_prism_program(sys.argv[1])
question = stormpy.parse_properties('R=? [F "end"]', program)
chain = stormpy.build_model[stormpy.Rational](program, question)
answer = stormpy.model_checking(chain, question[0], only_initial_states=True)
print(float(answer.get_value(chain.initial_states[0])))
