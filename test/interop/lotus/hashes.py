"""Reads a JSON list of {text, overlay} and prints the hash that the installed lotusrpc gives each; null if it refuses."""
import json
import sys

from lrpc.utils import load_definition


def load(text, overlay):
    if not hasattr(load_definition, "DefinitionLoader"):
        return load_definition.load_lrpc_def_from_str(text, warnings_as_errors=False)
    loader = load_definition.DefinitionLoader(text, warnings_as_errors=False)
    loader.add_overlay(overlay)
    return loader.lrpc_def()


def hash_of(case):
    try:
        return load(case["text"], case["overlay"]).definition_hash()
    except Exception:
        return None


json.dump([hash_of(case) for case in json.load(sys.stdin)], sys.stdout)
