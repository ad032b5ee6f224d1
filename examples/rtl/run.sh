#!/usr/bin/env bash
# Simulates the design and checks it live. Its arguments go to the simulation: +bug, +cycles=N.
# It uses Icarus Verilog, or Verilator 5 with SIMULATOR=verilator.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
build=$(mktemp -d)
trap 'rm -rf "$build"' EXIT
sources=("$here"/*.v "$here/seqcheck_bus_monitor.sv")

if [ "${SIMULATOR:-icarus}" = verilator ]; then
  verilator --binary --top-module top --Mdir "$build" -o simulation "${sources[@]}" >/dev/null
else
  iverilog -g2012 -o "$build/simulation" "${sources[@]}"
fi

# In a project of your own, the second command is `npx seqcheck`.
"$build/simulation" "$@" | node "$here/../../dist/bin/seqcheck.cjs" check - --bail
