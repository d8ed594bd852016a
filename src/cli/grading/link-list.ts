// Finds hand-in links in text as people collect it: lists, chat, mail, form exports and web pages.

import { decodeHTML } from 'entities';
import Papa from 'papaparse';

export interface ListedLink {
  /** Its line in the file, counted from 1. */
  line: number;
  /** Whom the list gives it to; perhaps empty. */
  learner: string;
  /** What follows `nb=`. Absent for an entry that should have a link, and has none. */
  value?: string;
  /** The lines that follow, where mail seems to have wrapped the link. */
  wrapped?: string;
}

interface Row {
  line: number;
  fields: string[];
}

const LINK = /#nb=([\d.]*(?:(?!https?:\/\/)[\w-])*)/g;
const ADDRESS = /(?:\b(?:https?|file):\/\/[^\s#"<>]{0,2000})?#nb=[\w.-]*|\bhttps?:\/\/[^\s"<>]+/g;
const WRAPPED = /^(?: *\n[> ]*[\w-]{40,})+(?: *\n[> ]*[\w-]+)?/;
/** An address that opens something only in the learner's own browser, or the bare lesson. */
const OWN_ADDRESS = /#(?:lesson|notebook|src|file)=/;
const MARKUP = /<(?:!doctype html|html|body|table|\?xml|a\s[^<>]*href)\b/i;
const DELIMITERS = ['\t', ';', ',', '|'];
const NAME_HEADING =
  /name|\bnom|naam|navn|namn|apellido|student\s*$|learner\s*$|姓名|氏名|名前|имя/i;
const OTHER_HEADING = /user|file|lesson|course|class|team|group|assignment|teacher|link/i;
const TIME = /^\W*(?:\d+[-/.:, T]+)+\d+\s*(?:[ap]\.?m\.?)?\]?[\s-]*/i;

export function hasLinks(text: string): boolean {
  return unescapeLinks(text).includes('#nb=');
}

export function findLinks(fileName: string, written: string): ListedLink[] {
  const text = unescapeLinks(written.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n'));
  const isSheet = /\.[ct]sv$/i.test(fileName);
  if (!isSheet && MARKUP.test(text)) return linksInPage(text);
  const table = tableOf(text, isSheet);
  return table ? linksInTable(table) : linksInLines(text);
}

/** Undoes what redirectors, HTML, mail and Markdown do to a link. */
function unescapeLinks(text: string): string {
  const unfolded = text.includes('#nb=3D') ? text.replace(/=\r?\n/g, '') : text;
  return unfolded
    .replace(/(?:#|%(?:25)?23|&#35;|&#x23;)nb(?:=3D|=|%(?:25)?3D|&#61;|&#x3D;)/gi, '#nb=')
    .replace(/#nb=(?:[\w.-]|\\[_-])+/g, (link) => link.replaceAll('\\', ''));
}

function linksInLines(text: string): ListedLink[] {
  const lines = text.split('\n');
  return lines.flatMap((line, index): ListedLink[] => {
    const pieces = line.split(ADDRESS);
    if (pieces.length === 1) return [];
    const first = nameInText(pieces[0]!) || nameInText(pieces[1]!);
    const values = valuesIn(line);
    if (values.length === 0) return [{ line: index + 1, learner: first }];
    return values.map((value) => {
      const before = line
        .slice(0, line.indexOf(`#nb=${value}`) + 4)
        .split(ADDRESS)
        .at(-2)!;
      // Between two links, only "Name:" starts another learner.
      const learner = (/:\s*$/.test(before) && nameInText(before)) || first;
      const below = line.trimEnd().endsWith(value) ? lines.slice(index + 1, index + 2000) : [];
      const wrapped = WRAPPED.exec(['', ...below].join('\n'))?.[0].replace(/[\s>]/g, '');
      return { line: index + 1, learner, value, wrapped };
    });
  });
}

/** A link that a page both shows and points to counts once, even if it is shown cut short. */
function valuesIn(text: string): string[] {
  const values = [...new Set(Array.from(text.matchAll(LINK), ([, value]) => value!))];
  return values.filter((value) => !values.some((it) => it !== value && it.startsWith(value)));
}

/** From the likes of `- [Ada](`, `3. Ada:` and `[10:02, 3/1/26] Ada: here is mine`. */
function nameInText(text: string): string {
  const [name = ''] = text
    .slice(0, 300)
    .replace(TIME, '')
    .replace(/^[\s>*•,;|-]*(?:\d+[.)]\s)?[\s*[<"']*/, '')
    .split(/:(?:\s|\*|$)|\]\(/);
  return /\p{L}/u.test(name) ? name.replace(/[\s:,;<>([*|"'–—-]+$/, '') : '';
}

/** The separator is the one that leaves most links alone in a field. Chat has none that does. */
function tableOf(text: string, isSheet: boolean): Row[] | undefined {
  const isOnlyLinks = (field: string): boolean =>
    field.includes('#nb=') && field.replace(ADDRESS, '').trim() === '';
  const readings = DELIMITERS.map((delimiter) => {
    const { data } = Papa.parse<string[]>(text, { delimiter, newline: '\n' });
    const linked = data.filter((row) => row.some((field) => field.includes('#nb=')));
    const split = linked.filter((row) => row.length > 1);
    const clean = split.filter((row) => row.some(isOnlyLinks)).length;
    const isTable = clean > linked.length / 2 || (isSheet && split.length === linked.length);
    return { data, clean, isTable, width: split[0]?.length ?? 0 };
  });
  const [best] = readings
    .filter(({ isTable }) => isTable)
    .sort((a, b) => b.clean - a.clean || b.width - a.width);
  let next = 1;
  return best?.data.map((fields) => {
    const line = next;
    next += fields.join('').split('\n').length;
    return { line, fields };
  });
}

function linksInTable(rows: Row[]): ListedLink[] {
  const start = rows.findIndex(({ fields }) => valuesIn(fields.join(' ')).length > 0);
  const isNameHeading = (field: string): boolean =>
    NAME_HEADING.test(field) && !OTHER_HEADING.test(field);
  const width = rows[start]?.fields.length ?? 0;
  const header = rows
    .slice(0, start)
    .findLast(({ fields }) => fields.length > width / 2 && fields.some(isNameHeading));
  const columns = header?.fields.flatMap((field, at) => (isNameHeading(field) ? at : [])) ?? [];
  return rows.slice(header ? rows.indexOf(header) + 1 : 0).flatMap(({ line, fields }) => {
    const named = columns.map((at) => fields[at]?.trim() ?? '').filter(Boolean);
    const learner = [...new Set(named)].join(' ') || nameInFields(fields);
    const values = valuesIn(fields.join(' '));
    if (values.length > 0) return values.map((value): ListedLink => ({ line, learner, value }));
    const isEntry = named.some((name) => /\p{L}/u.test(name)) || /https?:\/\//.test(fields.join());
    return isEntry ? [{ line, learner }] : [];
  });
}

/** Where no heading says: the first field with words in it, or else a mail address. */
function nameInFields(fields: string[]): string {
  const texts = fields.map((field) => field.replace(ADDRESS, '').trim());
  const name = texts.find((text) => /\p{L}/u.test(text) && !/.@|\d[:/]\d/.test(text));
  return name?.replace(/:$/, '') ?? texts.find((text) => text.includes('@')) ?? '';
}

/** Each row of a table, item or paragraph is an entry. The page's other links are not hand-ins. */
function linksInPage(page: string): ListedLink[] {
  const rows: Row[] = [];
  let [line, isInRow, isTable] = [1, false, false];
  let row: Row = { line, fields: [''] };
  const add = (text: string): void => {
    if (text.includes('#nb=') && !row.fields.join().includes('#nb=')) row.line = line;
    row.fields[row.fields.length - 1] += text;
  };
  const endRow = (): void => {
    rows.push({ ...row, fields: row.fields.map((it) => decodeHTML(it).replace(/\s+/g, ' ')) });
    row = { line, fields: [''] };
  };
  for (const [token, closes, name] of page.matchAll(/<(\/?)([\w:!?-]+)[^<>]*>|[^<\n]+|[<\n]/g)) {
    const tag = name?.toLowerCase();
    if (tag === undefined) {
      if (token === '\n' && !isInRow && row.fields.join().includes('#nb=')) endRow();
      else add(token);
    } else if (tag === 'tr') {
      endRow();
      isInRow = !closes;
      isTable ||= rows.at(-1)!.fields.slice(1).join().includes('#nb=');
    } else if (tag === 'td' || tag === 'th') {
      if (!closes) row.fields.push('');
    } else if (/^(?:p|br|li|div|h\d|head|script|style|si|w:p|text:p)$/.test(tag)) {
      if (isInRow) add(' ');
      else endRow();
    } else {
      const target = /="([^"]*#[^"]*)"|='([^']*#[^']*)'|=([^\s"'>]*#[^\s>]*)/.exec(token);
      const address = target?.slice(1).join('') ?? '';
      if (address.includes('#nb=') || OWN_ADDRESS.test(address)) add(` ${address} `);
    }
    line += token.split('\n').length - 1;
  }
  endRow();
  const isEntry = ({ fields }: Row): boolean =>
    fields.join().includes('#nb=') || OWN_ADDRESS.test(fields.join());
  const tabled = isTable ? rows.filter(({ fields }) => fields.length > 1) : [];
  const loose = rows.filter((it) => isEntry(it) && !(isTable && it.fields.length > 1));
  return [
    ...linksInTable(tabled),
    ...loose.flatMap(({ line, fields }) =>
      linksInLines(fields.join(' ')).map((link) => ({ ...link, line })),
    ),
  ].sort((a, b) => a.line - b.line);
}
