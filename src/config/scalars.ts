const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$|^0x[\da-f]+$/i;
const INFINITY = /^([-+]?)\.?inf(inity)?$/i;
const TYPESET_MINUS = /[\u2212\u2013]/g;
const TRUE = /^(true|yes|y|on)$/i;
const FALSE = /^(false|no|n|off)$/i;

export function toNumber(written: string): number | undefined {
  const text = written.trim().replace(TYPESET_MINUS, "-");
  if (NUMBER.test(text)) return Number(text);
  const infinity = INFINITY.exec(text);
  return infinity ? Number(`${infinity[1]}Infinity`) : undefined;
}

export function toBoolean(written: string): boolean | undefined {
  const text = written.trim();
  return TRUE.test(text) ? true : FALSE.test(text) ? false : undefined;
}
