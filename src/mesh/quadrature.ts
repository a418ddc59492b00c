/** Sums values with a rule for each axis. */
export function weightedSum(rules: readonly Float64Array[], values: Float64Array): number {
  const along = (axis: number, offset: number): number => {
    const rule = rules[axis];
    // Kahan's sum: a long axis would otherwise lose the conservation that the rule has.
    let [sum, lost] = [0, 0];
    for (let i = 0; i < rule.length; i++) {
      const index = offset * rule.length + i;
      const term = rule[i] * (axis === 0 ? values[index] : along(axis - 1, index)) - lost;
      lost = sum + term - sum - term;
      sum += term;
    }
    return sum;
  };
  return rules.length > 0 ? along(rules.length - 1, 0) : values[0];
}
