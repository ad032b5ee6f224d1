// Each fast path must read a line just as the general parser of its format does.
import fc from "fast-check";
import { expect, test } from "vitest";
import { runs } from "../support/runs.js";
import { nearlyRightLine, outcome } from "./support.js";

const radix = fc.constantFrom(undefined, undefined, 16);
const joinedShapes = (...parts) =>
  fc.tuple(...parts.map((choices) => fc.constantFrom(...choices))).map((chosen) => chosen.join(""));
/** The same mistake is quoted with its different spacing, so refusals are compared by their line. */
const upToWording = (result) =>
  typeof result === "string" ? /^line \d+/.exec(result)?.[0] : result;

test("tables", () => {
  const shapes = joinedShapes(
    ["N,", "0,"],
    ["R", "W", "rmw", "fence", '"W"'],
    [",N,N,N,N,N,N", ",N,N,,,,note", ", N, N,N,N,4,", ',"N","N",,,N,"a,b"', ",N,N", ",,,,N,,"],
  );
  const header = fc.constantFrom(
    "value,old,time,width",
    "rdata,wdata,response,bytes",
    "value,new,request,acq",
  );
  const property = fc.property(
    nearlyRightLine(shapes, ' ,"x0#'),
    header,
    radix,
    (line, header, radix) => {
      // The fast path takes only the words that it has seen, and leaves a row that starts with a tab.
      const start = `thread,op,addr,${header},note\n0,R,1,1\n0,W,1,1,1\n0,rmw,1,1,1\n0,fence\n`;
      const read = (text) => upToWording(outcome(`${start}${text}\n`, { radix }));
      expect(read(line)).toEqual(read(`\t${line}`));
    },
  );
  fc.assert(property, runs(1500));
});

const OBJECTS = joinedShapes(
  ['"kind": "read"', '"kind":"write"', '"kind": "rmw", "old": N', '"kind": "fence"'],
  [
    ', "addr": N, "value": N',
    ',\n"value":"N",\r\n"addr":"N"',
    ', "addr": 1, "addr": 2, "value": 1',
    "",
  ],
  ["", ', "request": N', ', "response": "N"', ', "width": N', ', "old": N', ', "pc": "N"'],
);
/** The fast path leaves the end of the input to the general parser. */
const PADDING = " ".repeat(300);

test("JSON histories", () => {
  const property = fc.property(nearlyRightLine(OBJECTS, ' ,"x0}'), (fields) => {
    const text = `[[{"kind": "fence"},\n{${fields}},\n{"kind": "fence"}]]`;
    expect(upToWording(outcome(text + PADDING))).toEqual(upToWording(outcome(text)));
  });
  fc.assert(property, runs(1500));
});

test("JSON Lines", () => {
  const start = ["read", "write", "rmw", "fence"]
    .map(
      (kind) =>
        `{"thread":0,"kind":"${kind}","addr":1,"old":0,"value":1,"request":0,"response":0,"width":1,"pc":0}\n`,
    )
    .join("");
  const property = fc.property(nearlyRightLine(OBJECTS, ' ,"x0}'), radix, (fields, radix) => {
    const read = (end) =>
      upToWording(outcome(`${start}{"thread": 1, ${fields}}\n${end}`, { radix }));
    expect(read(PADDING)).toEqual(read(""));
  });
  fc.assert(property, runs(1500));
});

test("Rocket Chip logs", () => {
  const shapes = fc.constantFrom(
    "N: load-req 0x10 #N @N",
    "  1: store-req      N N #  N @  N",
    "1: swap-req N 0xffffffffffffff00 #1 @N",
    "0: resp N #0 @N",
    "N: fence-req @N",
  );
  const property = fc.property(nearlyRightLine(shapes, " :#@x0"), (line) => {
    const read = (text) =>
      outcome(`0: load-req 0x8 #0 @1\n${text}\n0: fence-req @2\n0: fence-resp @3\n`);
    expect(read(line)).toEqual(read(`\t${line}`));
  });
  fc.assert(property, runs(1500));
});
