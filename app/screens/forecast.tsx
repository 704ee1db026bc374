import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { FitResult, Forecast } from "../../src/index.ts";
import { describeFit } from "../../src/report/fit/subject.ts";
import { forecastPage } from "../../src/report/forecast.ts";
import { printable } from "../../src/report/toolkit/text.ts";
import { CodeView, Sections } from "../components/blocks.tsx";
import { Downloads } from "../components/downloads.tsx";
import { JobFailure } from "../components/job-status.tsx";
import { Lead } from "../components/lead.tsx";
import { isCurrent } from "../state/editing.ts";
import { startForecast } from "../state/running.ts";
import { useAppState } from "../state/store.ts";

const USUAL_HORIZON = 10;
const LONGEST_HORIZON = 1000;

const FILES = {
  "forecast.html": "This forecast, to read, print or send",
  "forecast.csv": "Its quantiles, a row for each report",
  "forecast.zip": "Both, with the plot and forecast.json",
};

const horizonOf = (forecast: Forecast | null): number => forecast?.rows.at(-1)?.horizon ?? USUAL_HORIZON;

function ForecastView({ forecast, result }: { forecast: Forecast; result: FitResult }): JSX.Element {
  const { lead = "", inDoubt, sections } = useMemo(() => forecastPage(forecast, result), [forecast, result]);
  return (
    <>
      <Lead inDoubt={inDoubt}>{printable(lead)}</Lead>
      <Sections sections={sections} />
      <Downloads subject={{ result, forecast }} files={FILES} />
      <h2>Run it again</h2>
      <p>With the fit's result.json:</p>
      <CodeView text={`betafit forecast result.json --horizon ${horizonOf(forecast)}`} />
    </>
  );
}

export function ForecastScreen(): JSX.Element {
  const { result, forecast, running } = useAppState();
  const [horizon, setHorizon] = useState(String(horizonOf(forecast)));
  if (!result) {
    return (
      <div class="reading-width">
        <h1>Forecast</h1>
        <p>
          A forecast starts from a fit, and there is none yet. Make one on the <a href="#model">Model</a>{" "}
          step.
        </p>
      </div>
    );
  }
  return (
    <div class="reading-width">
      <h1>Forecast</h1>
      <p class="subtitle">From the fit to {printable(describeFit(result.value))}</p>
      {!isCurrent(result) && <p class="notice">The settings have changed since that fit.</p>}
      <form
        class="panel actions"
        onSubmit={(event) => {
          event.preventDefault();
          startForecast(Number(horizon));
        }}
      >
        <label class="row">
          <strong>Reports ahead</strong>
          <input
            type="number"
            class="fitted"
            required
            min={1}
            max={LONGEST_HORIZON}
            value={horizon}
            onInput={({ currentTarget }) => setHorizon(currentTarget.value)}
          />
        </label>
        <button type="submit" class="primary" disabled={running !== null}>
          Forecast
        </button>
      </form>
      <JobFailure screen="forecast" />
      {forecast && <ForecastView forecast={forecast} result={result.value} />}
    </div>
  );
}
