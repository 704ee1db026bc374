/** A series of unit-length reports that end at times 1, 2, 3, …, without going through the readers. */
export function seriesOf(counts, { births = null, population = null, unit = null, columns = [] } = {}) {
  return {
    name: "test",
    timeUnit: unit,
    clock: { unit, originYear: null, unitsPerYear: null },
    rows: counts.map((cases, i) => ({
      time: i + 1,
      date: null,
      start: i,
      end: i + 1,
      cases,
      births,
      population,
    })),
    casesColumn: "cases",
    columns,
    equalSteps: true,
    populationGiven: false,
    notes: [],
    warnings: [],
  };
}
