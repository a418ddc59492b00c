const files = import.meta.glob<string>("../../*.toml", { query: "?raw", import: "default", eager: true });

const TITLES = {
  "welding-torch": "A welding torch on a plate (2D)",
  "nafems-t3": "A steel wall: NAFEMS T3 (1D)",
  "quenched-block": "A quenched block (3D)",
  "gray-scott": "Gray-Scott patterns (2D)",
  "allen-cahn": "Two phases part (2D)",
  "fisher-kpp": "A travelling front (1D)",
  "cooling-fin": "A cooling fin (1D, steady)",
  "nafems-t4": "A cooled plate: NAFEMS T4 (2D, steady)",
  plume: "A plume in a stream (2D, steady)",
  chip: "A chip with a hot spot (3D, steady)",
};

export const EXAMPLES = Object.entries(TITLES).map(([name, title]) => ({
  name,
  title,
  text: files[`../../${name}.toml`],
}));
