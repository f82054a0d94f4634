// The one-diode circuit for the interactive figures. tests/widgets holds it to the package.
const BOLTZMANN_V_PER_K = 1.380649e-23 / 1.602176634e-19;

export const slopeVoltage = (cell) =>
  cell.ideality_factor * BOLTZMANN_V_PER_K * cell.temperature_kelvin;

// Wright's omega: Newton's method on u + exp(u) = z, where u is its logarithm.
function omega(z) {
  let u = z > 1 ? Math.log(z) : z;
  for (let step = 0; step < 50; step++) {
    const change = (u + Math.exp(u) - z) / (1 + Math.exp(u));
    u -= change;
    if (Math.abs(change) < 1e-9) break;
  }
  return Math.exp(u);
}

export function current(cell, voltage) {
  const { photocurrent, saturation_current: saturation, resistance_series: series } = cell;
  const slope = slopeVoltage(cell);
  const shunted = voltage / cell.resistance_shunt;
  if (series === 0) return photocurrent - saturation * Math.expm1(voltage / slope) - shunted;
  const divider = 1 + series / cell.resistance_shunt;
  const source = photocurrent + saturation;
  const scale = slope * divider;
  const z = Math.log((series * saturation) / scale) + (voltage + series * source) / scale;
  return (source - shunted) / divider - (slope / series) * omega(z);
}

function bisect(isBelow, high) {
  let low = 0;
  for (let step = 0; step < 50; step++) {
    const middle = (low + high) / 2;
    if (isBelow(middle)) low = middle;
    else high = middle;
  }
  return low;
}

export function keyPoints(cell) {
  const power = (voltage) => voltage * current(cell, voltage);
  const unshunted = slopeVoltage(cell) * Math.log1p(cell.photocurrent / cell.saturation_current);
  const voc = bisect((voltage) => current(cell, voltage) > 0, unshunted);
  const vmp = bisect((voltage) => power(voltage * 1.000001) > power(voltage * 0.999999), voc);
  const isc = current(cell, 0);
  return { voc, isc, vmp, imp: current(cell, vmp), fillFactor: power(vmp) / (voc * isc) };
}

export const residuals = (cell, voltages, currents) =>
  voltages.map((voltage, index) => currents[index] - current(cell, voltage));

export const rootMeanSquare = (values) => Math.hypot(...values) / Math.sqrt(values.length);

// The saturation current with which a cell has a given open-circuit voltage.
export const saturationForVoc = (cell, voc) =>
  (cell.photocurrent - voc / cell.resistance_shunt) / Math.expm1(voc / slopeVoltage(cell));
