/** What the text of a time says, before the calendar is asked whether it exists. Years may have two digits. */
export type Spelling =
  | { kind: "date"; year: number; month: number; day: number; fraction: number }
  /** `01/02/2020`: day and month in either order. */
  | { kind: "either"; year: number; first: number; second: number; fraction: number; dotted: boolean }
  /** `iso` where it is spelt as ISO 8601 has it, which may add the day of the week. */
  | { kind: "week"; year: number; week: number; iso: boolean; weekday: number | null }
  | { kind: "month"; year: number; month: number; isQuarter?: boolean }
  /** `2020-04`: a month or a week. */
  | { kind: "part"; year: number; part: number };

/** English, German, French, Spanish, Portuguese, Italian, Dutch, Scandinavian and Polish, without accents. */
const MONTH_NAMES = [
  "january januar janner janvier enero janeiro gennaio januari styczen stycznia",
  "february februar fevrier febrero fevereiro febbraio februari luty lutego",
  "march marz maerz mrz mars marzo marco maart mrt marts marzec marca",
  "april avril abril aprile kwiecien kwietnia",
  "may mai mayo maio maggio mei maja",
  "june juni juin junio junho giugno czerwiec czerwca",
  "july juli juillet julio julho luglio lipiec lipca",
  "august aout agosto augustus augusti sierpien sierpnia",
  "september septembre septiembre setembro settembre setiembre wrzesien wrzesnia",
  "october oktober octobre octubre outubro ottobre pazdziernika",
  "november novembre noviembre novembro listopada",
  "december dezember decembre diciembre dezembro dicembre desember grudzien grudnia",
].map((names) => names.split(" "));

const LONGEST_TIME = 80;
const WEEKDAY =
  /^(?:(?:mon|tue|wed|thu|fri|sat|sun|lun|mard|marte|mer|mi[eé]|mitt|jeu|jue|gio|ven|vie|sam|s[aá]b|dim|dom|dien|don|fre|son)\p{L}*\.?,? ?|(?:mo|di|mi|do|fr|sa|so)\.?,? (?=\d))/u;
/** "Week ending 4 Jan 2020", "w/c 6 Jan 2020". */
const WEEK_WORDS = /^(?:week (?:ending|ended|of|starting|beginning|commencing)|w\/[ec]):? /;
/** JavaScript's and Unix's own: "Jan 24 2020 00:00:00 GMT+0100 (CET)", "Jan 24 00:00:00 UTC 2020". */
const ZONE_NAME = / ?[([][^()[\]]*[)\]]$/;
const YEAR_AFTER_TIME = /^(\p{L}+ \d\d?)( \d\d:\d\d:\d\d(?: [a-z]{1,5})?)( \d{4})$/u;
const TIME_OF_DAY =
  /(?:t|,? |:(?=\d\d:\d\d:))(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(am|pm)? ?(?:[a-z]{1,4})? ?(?:[+-]\d\d(?::?\d\d)?)?$/;
/** By far the commonest spelling, which needs no tidying. */
const ISO_DATE = /^([12]\d{3})-(\d\d)-(\d\d)$/;
const YEAR_FIRST = /^x?(\d{4})([-/._ ]) ?(\d{1,2})\2 ?(\d{1,2})\.?$/;
const YEAR_LAST = /^x?(\d{1,2})([-/._]) ?(\d{1,2})\2 ?(\d{4}|\d\d)$/;
const WEEK_LAST = /^(\d{4})[-_ /,]{0,2}(w|wk|week|ew|epi ?week|kw|se?)[-_ ]?(\d{1,2})(?:-([1-7]))?$/;
const WEEK_FIRST = /^(w|wk|week|ew|epi ?week|kw|se?) ?(\d{1,2})(?:[-_ /,]{1,2}| of )(\d{4})$/;

/** From 1 for a month's name or its first three letters or more; otherwise NaN. */
export function monthNamed(text: string): number {
  const word = text
    .normalize("NFKD")
    .replace(/[\p{M}.]/gu, "")
    .toLowerCase();
  const months = MONTH_NAMES.flatMap((names, i) =>
    names.some((name) => name.startsWith(word)) ? [i + 1] : [],
  );
  return word.length >= 3 && months.length === 1 ? months[0] : Number.NaN;
}

function withMonthName(text: string, fraction: number): Spelling | null {
  const bare = text.replace(/(?<=\d)(st|nd|rd|th|er)\b|\b(de|del|of)\b/g, "");
  const match = /^(\d{0,4})[-/., ]{0,3}(\p{L}{3,12})[-/., ]{0,3}(\d{1,4})?(?:[-/., ]{1,3}(\d{1,4}))?$/u.exec(
    bare,
  );
  const month = match ? monthNamed(match[2]) : Number.NaN;
  if (!match || Number.isNaN(month)) return null;
  const numbers = [match[1], match[3], match[4]].filter(Boolean);
  if (numbers.length === 1 && (numbers[0].length === 4 || /^\p{L}+-\d\d$/u.test(bare))) {
    return { kind: "month", year: Number(numbers[0]), month };
  }
  if (numbers.length !== 2) return null;
  const [day, year] = numbers[0].length === 4 ? numbers.toReversed() : numbers;
  return year.length % 2 === 0
    ? { kind: "date", year: Number(year), month, day: Number(day), fraction }
    : null;
}

function spellPeriod(text: string): Spelling | null {
  const last = WEEK_LAST.exec(text);
  const first = last ? null : WEEK_FIRST.exec(text);
  const [year, word, week] = last ? last.slice(1) : first ? [first[3], first[1], first[2]] : [];
  if (word) {
    const weekday = last?.[4] ? Number(last[4]) : null;
    return {
      kind: "week",
      year: Number(year),
      week: Number(week),
      iso: word === "w" || word === "kw",
      weekday,
    };
  }
  const month = /^(\d{4})[- ]?m(\d\d?)$/.exec(text);
  if (month) return { kind: "month", year: Number(month[1]), month: Number(month[2]) };
  const quarter = /^(\d{4})[-_/ ]{0,2}[qt]([1-4])$/.exec(
    text.replace(/^([qt][1-4])[-_/, ]{0,2}(\d{4})$/, "$2$1"),
  );
  if (quarter)
    return { kind: "month", year: Number(quarter[1]), month: 3 * Number(quarter[2]) - 2, isQuarter: true };
  const part = /^(\d{4})[-/_ ](\d\d?)-?$/.exec(text) ?? /^(\d\d?)[-/](\d{4})$/.exec(text);
  if (!part) return null;
  const numbers = [Number(part[1]), Number(part[2])];
  return { kind: "part", year: Math.max(...numbers), part: Math.min(...numbers) };
}

/** The two dates of `2020-01-05 to 2020-01-11`, or of pandas' `2020-01-06/2020-01-12`; otherwise null. */
export function splitRange(cell: string): string[] | null {
  if (cell.length < 13 || cell.length > LONGEST_TIME) return null;
  const ends = cell.split(/ (?:-|to|bis|au?) | ?[–—] ?|(?<=^\d{4}-\d\d-\d\d)\//);
  return ends.length === 2 && ends.every(spellTime) ? ends : null;
}

/** Null for a plain number, and for text that is no time. A time zone is ignored: the date is as written. */
export function spellTime(cell: string): Spelling | null {
  if (cell.length < 6 || cell.length > LONGEST_TIME || /^-?\d*\.?\d*$/.test(cell)) return null;
  const iso = ISO_DATE.exec(cell);
  if (iso)
    return { kind: "date", year: Number(iso[1]), month: Number(iso[2]), day: Number(iso[3]), fraction: 0 };
  let text = cell
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[‐-―−]|[年月년월] ?/g, "-")
    .replace(/^="|^'|["'日일\u200e\u200f]/g, "")
    .replace(/\s+/g, " ")
    .replace(WEEK_WORDS, "")
    .replace(WEEKDAY, "")
    .replace(/^(\d{4})(\d\d)(\d\d)t(\d\d):?(\d\d):?/, "$1-$2-$3t$4:$5:");
  if (text.includes(":")) text = text.replace(ZONE_NAME, "").replace(YEAR_AFTER_TIME, "$1$3$2");
  else text = text.replace(/(?<=^\d{4}-\d\d-\d\d) ?(?:z|utc)$/, "");
  let fraction = 0;
  const clock = TIME_OF_DAY.exec(text);
  if (clock) {
    const hour = clock[4] ? (Number(clock[1]) % 12) + (clock[4] === "pm" ? 12 : 0) : Number(clock[1]);
    fraction = (3600 * hour + 60 * Number(clock[2]) + Number(clock[3] ?? 0)) / 86_400;
    if (fraction >= 1) return null;
    text = text.slice(0, clock.index);
  }
  const ymd = YEAR_FIRST.exec(text);
  if (ymd) {
    const [year, month, day] = [ymd[1], ymd[3], ymd[4]].map(Number);
    return year < 100 ? null : { kind: "date", year, month, day, fraction };
  }
  const either = YEAR_LAST.exec(text);
  if (either) {
    const [first, second, year] = [either[1], either[3], either[4]].map(Number);
    return { kind: "either", year, first, second, fraction, dotted: either[2] === "." && text[0] !== "x" };
  }
  return spellPeriod(text) ?? withMonthName(text, fraction);
}
