import fc from "fast-check";
import { expect, test } from "vitest";
import { ValueSlicer } from "../../src/decide/lowering/value-slicer.js";

const anyValue = fc.oneof(
  ...[32n, 53n, 64n, 200n].map((bits) => fc.bigInt(-(2n ** bits), 2n ** bits)),
);

test("the parts of a value are its bytes, and equal parts have equal codes", () => {
  const widths = fc.array(fc.integer({ min: 1, max: 16 }), { minLength: 1, maxLength: 8 });
  const property = fc.property(anyValue, widths, (value, widths) => {
    const isSmall = value >= 0 && value <= Number.MAX_SAFE_INTEGER;
    const largeValues = isSmall ? [] : [value];
    const slicer = new ValueSlicer(largeValues);
    slicer.take(isSmall ? Number(value) : -1);
    let offset = 0;
    for (const width of widths) {
      const part = BigInt.asUintN(8 * width, value >> BigInt(8 * offset));
      const code = slicer.part(offset, width);
      expect(code).toBe(
        part <= Number.MAX_SAFE_INTEGER ? Number(part) : -1 - largeValues.indexOf(part),
      );
      offset += width;
    }
  });
  fc.assert(property);
});
