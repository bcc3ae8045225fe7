#!/usr/bin/env node
const { load, entries } = require('../dist/loader.cjs');

load(entries.cli);
