/** What headers mean, in English and the commoner European languages. */

export type TimeRole = "date" | "biweek" | "week" | "month" | "quarter" | "year" | "day" | "time";

const wordSet = (words: string): ReadonlySet<string> => new Set(words.split(" "));

/** The first that a header has decides: `year_week` holds weeks, and `time (days)` days. */
const TIME_WORDS: readonly [TimeRole, ReadonlySet<string>][] = [
  ["date", wordSet("date dates datum fecha data datetime timestamp meldedatum weekending")],
  ["biweek", wordSet("biweek biweeks fortnight fortnights")],
  [
    "week",
    wordSet(
      "week weeks wk epiweek yearweek isoweek mmwrweek weeknum woche kw meldewoche semaine semana settimana epiwk yearwk weekofyear absweek kalenderwoche uke vecka",
    ),
  ],
  ["month", wordSet("month months yearmonth monat mois mes mese")],
  ["quarter", wordSet("quarter quarters qtr quartal trimestre")],
  ["day", wordSet("day days doy dayofyear tag jour dia dias giorno dag")],
  ["year", wordSet("year years yr epiyear isoyear mmwryear jahr meldejahr annee an ano anno jaar")],
  ["time", wordSet("time times t period step timestep hour hours generation zeit temps tiempo tempo")],
];
const FILLERS = wordSet(
  "mmwr iso epi epidemiological epidemiologica calendar decimal of in the number no num nr index report reporting",
);
const COUNT_WORDS = wordSet("cases case deaths count counts total per rate incidence new weekday");
const CASES = wordSet("cases case casos cas casi falle faelle fallzahl casecount casecounts");
const BIRTHS = wordSet("births birth livebirths geburten naissances nacimientos nascimentos nascite");
const POPULATION = wordSet(
  "pop population popsize populationsize totalpopulation inhabitants einwohner bevolkerung poblacion populacao popolazione",
);
const PLACES = wordSet(
  "provincestate countryregion admin2 city town place location region country state province county district area admin1name admin2name cityname countryname conditionname disease fatalities sex agegroup agerange",
);
const NOT_COUNTS = wordSet(
  "id uid code code3 fips zip lat latitude lon long lng longitude index row rownames unnamed age temp temperature humidity rain rainfall precipitation",
);

/** A header's words, whatever their case, accents and punctuation. */
export function wordsOf(header: string): string[] {
  return header
    .slice(0, 200)
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
    .toLowerCase()
    .split(/[^\p{L}\p{N}%]+/u)
    .filter(Boolean);
}

/** Equal for headers that differ only in case, accents, spaces and punctuation. */
export const keyOf = (header: string): string => wordsOf(header).join("");

const withoutRemark = (header: string): string =>
  keyOf(header.slice(0, 200).replace(/(?<=.)[([].*[)\]]$/, ""));

/** `exact` is false where the header has further words, as in `days since onset`. */
export function timeRoleOf(header: string): { role: TimeRole; exact: boolean } | null {
  const key = keyOf(header);
  const whole = TIME_WORDS.find(([, known]) => known.has(key));
  if (whole) return { role: whole[0], exact: true };
  const words = wordsOf(header);
  if (words.some((word) => COUNT_WORDS.has(word)) || /day(of)?(the)?week/.test(key)) return null;
  const found = TIME_WORDS.find(([, known]) => words.some((word) => word.length > 2 && known.has(word)));
  const isTimeWord = (word: string): boolean => TIME_WORDS.some(([, known]) => known.has(word));
  return found
    ? { role: found[0], exact: words.every((word) => isTimeWord(word) || FILLERS.has(word)) }
    : null;
}

export const namesEnd = (header: string): boolean =>
  /\b(end|ends|ending|ended|until|to|through|thru|fin|ende|bis)\b|weekend|enddate|dateend|periodend|^w e$/.test(
    wordsOf(header).join(" "),
  );
export const namesStart = (header: string): boolean =>
  /\b(start|starting|begin|beginning|commencing|from|debut|inicio|von)\b|weekstart|startdate|datestart|periodstart/.test(
    wordsOf(header).join(" "),
  );
export const namesCases = (header: string): boolean =>
  CASES.has(withoutRemark(header).replace(/^(numberof|noof|num|n)(?=cases)/, "")) && !namesRate(header);
export const namesBirths = (header: string): boolean =>
  BIRTHS.has(withoutRemark(header)) && !namesRate(header);
export const namesPopulation = (header: string): boolean =>
  POPULATION.has(withoutRemark(header).replace(/(data)?\d{4}$/, "")) && !namesMultiple(header);
export const namesPlace = (header: string): boolean => PLACES.has(keyOf(header));
export const namesNoCount = (header: string): boolean =>
  wordsOf(header).some((word) => NOT_COUNTS.has(word)) && !namesCounts(header) && !/^age.*\d/i.test(header);
export const namesCounts = (header: string): boolean => wordsOf(header).some((word) => COUNT_WORDS.has(word));
export const namesRunningTotal = (header: string): boolean =>
  /cum|kumul|^total|todate|ytd/.test(keyOf(header));
export const namesRate = (header: string): boolean =>
  /%|\b(rate|percent|pct|proportion|inzidenz|taux|tasa)\b|\bper ?(\d|million|thousand|capita)|100 ?(k|000)/.test(
    wordsOf(header).join(" "),
  );
/** `population (thousands)` is not a number of people as it stands. */
export const namesMultiple = (header: string): boolean => /thousand|million|(?<!\d)1?000/.test(keyOf(header));
export const namesYearly = (header: string): boolean => /annual|yearly|per(year|annum)/.test(keyOf(header));
export const namesAverage = (header: string): boolean =>
  wordsOf(header).some((word) => /^(average|avg|rolling|moving|smoothed)$/.test(word));

/** True for a header that the reader knows by name. */
export const isKnownName = (header: string): boolean =>
  timeRoleOf(header)?.exact === true || namesCases(header) || namesBirths(header) || namesPopulation(header);

/** The label of a row or column that sums up the others. */
export const isTotalLabel = (cell: string): boolean =>
  /^(grand |sub ?|year |annual )?(totals?|totale?|totaal|sum|summe|gesamt|insgesamt|mean|average|overall|all)\b/i.test(
    cell,
  );
