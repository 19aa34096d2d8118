import { Composer, CST, type Document, isScalar, Lexer, LineCounter, Parser } from "yaml";
import { LIMITS } from "../../input/limits.ts";
import { quote } from "../../input/quote.ts";
import { at, errorAt, type Origin, tooDeep, tooMany } from "../Setting.ts";

export interface Yaml {
  /** Undefined for a text of comments alone. */
  document: Document.Parsed | undefined;
  originOf(offset: number): Origin;
  /** What we forgave and ROS would not. */
  warnings: string[];
}

const NO_BREAK_SPACE = /[\u00a0\u2007\u202f]/g;
const NO_BREAK_SPACE_IN_CODE = /^[^#\r\n\u00a0\u2007\u202f]*[\u00a0\u2007\u202f]/m;
export const TAB_IN_INDENT = /^ *\t[ \t]*/gm;

/** Parses YAML as people type and paste it. Every scalar stays text. */
export function parseYaml(typed: string, source: string, tabWidth = 2): Yaml {
  const text = typed
    .replace(/\r\n?/g, "\n")
    .replace(NO_BREAK_SPACE, " ")
    .replace(TAB_IN_INDENT, (indent) => " ".repeat(columnsOf(indent, tabWidth)));
  const yaml = parseStrictly(text, source);
  const warnOf = (pattern: RegExp, message: string) => {
    const line = firstLineWith(pattern, typed);
    if (line !== undefined) yaml.warnings.push(at({ source, line }, message));
  };
  warnOf(NO_BREAK_SPACE_IN_CODE, "ROS takes a no-break space for a letter. Retype the spaces.");
  warnOf(TAB_IN_INDENT, "ROS refuses tabs in indentation. Indent with spaces.");
  return yaml;
}

export function firstLineWith(pattern: RegExp, text: string): number | undefined {
  const offset = text.search(pattern);
  return offset < 0 ? undefined : text.slice(0, offset).split(/\r\n?|\n/).length;
}

function columnsOf(indent: string, tabWidth: number): number {
  let columns = 0;
  for (const blank of indent) columns += blank === "\t" ? tabWidth - (columns % tabWidth) : 1;
  return columns;
}

function parseStrictly(text: string, source: string): Yaml {
  const lineCounter = new LineCounter();
  const originOf = (offset: number) => ({ source, line: lineCounter.linePos(offset).line });
  // The library's search for duplicate keys takes quadratic time, and misses dotted ones.
  const composer = new Composer({ schema: "failsafe", uniqueKeys: false });
  const documents = [...composer.compose(tokensOf(text, lineCounter, originOf))];
  for (const { errors } of documents) {
    if (errors.length === 0) continue;
    const [{ pos, message, code }] = errors;
    const hint = /indent|implicit/i.test(code + message)
      ? " Check the indentation, and the space after each colon."
      : "";
    const origin = originOf(pos[0]);
    const line = text.split("\n", origin.line).at(-1) ?? "";
    throw errorAt(origin, `this is not valid YAML, at ${quote(line.trim())}: ${message}.${hint}`);
  }
  const filled = documents.filter(({ contents }) => contents && !(isScalar(contents) && !contents.source));
  if (filled.length > 1) {
    throw errorAt(originOf(filled[1].range[0]), 'a second YAML document starts here. Remove the "---" line.');
  }
  const warnings = documents
    .filter((document) => filled.length > 0 && document !== filled[0])
    .map(({ range }) => at(originOf(range[0]), 'ROS refuses an empty YAML document. Remove the "---" line.'));
  return { document: filled.at(0), originOf, warnings };
}

/** The library recurses, and is slow to get through a flood, so we watch the limits as it goes. */
function* tokensOf(text: string, lines: LineCounter, originOf: Yaml["originOf"]): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  let scalars = 0;
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    if (CST.tokenType(lexeme)?.endsWith("scalar")) scalars++;
    if (scalars > LIMITS.yamlScalars) throw tooMany(originOf(parser.offset));
    // Beside the blocks, the stack holds the document and the value that is being read.
    if (parser.stack.length - 2 > LIMITS.yamlDepth) throw tooDeep(originOf(parser.offset));
  }
  yield* parser.end();
}
