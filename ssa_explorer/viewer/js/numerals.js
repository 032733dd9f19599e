// A measured number, as numerals.py writes it.

const GROUPED = new Intl.NumberFormat("en-US", { maximumFractionDigits: 10 });
const RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹";

export const countText = GROUPED.format;

export function numberText(value) {
  if (!Number.isFinite(value)) return value > 0 ? "∞" : "–";
  const [factor, exponent] = value.toExponential(1).split("e").map(Number);
  if (Math.abs(exponent) <= 3) return GROUPED.format(Number(value.toPrecision(2))).replace("-", "−");
  const power = `10${exponent < 0 ? "⁻" : ""}${String(Math.abs(exponent)).replace(/\d/g, (digit) => RAISED[digit])}`;
  return factor === 1 ? power : `${factor} × ${power}`.replace("-", "−");
}
