const files = import.meta.glob<string>(["../../*.toml", "../../*.csv"], {
  query: "?raw",
  import: "default",
  eager: true,
});
const texts = new Map(Object.entries(files).map(([path, text]) => [path.replace("../../", ""), text]));

const TITLES: Record<string, Record<string, string>> = {
  "Plain boxes": {
    "welding-torch": "A welding torch on a plate (2D)",
    "nafems-t3": "A steel wall: NAFEMS T3 (1D)",
    "weather-wall": "A brick wall, with weather from a CSV (1D)",
    "quenched-block": "A quenched block (3D)",
    "cooling-fin": "A cooling fin (1D, steady)",
    "nafems-t4": "A cooled plate: NAFEMS T4 (2D, steady)",
    chip: "A chip with a hot spot (3D, steady)",
  },
  "Layers, regions and voids": {
    "building-wall": "A layered wall, with weather from a CSV (1D)",
    "iso-10211-case-2": "A roof: ISO 10211 case 2 (2D, steady)",
    "iso-10211-case-4": "An iron bar: ISO 10211 case 4 (3D, steady)",
    "chip-on-spreader": "A chip on a spreader (3D, steady)",
  },
  "Cylinders and spheres": {
    "lagged-pipe": "A lagged pipe (1D, steady)",
    "tin-of-food": "A tin of food in steam (r and z)",
    "boiled-egg": "An egg, boiled until it is done (1D)",
    "quenched-ball": "A quenched ball (1D)",
  },
  "Curved bodies": {
    "plate-with-a-hole": "A plate with a hole (2D, steady)",
    "buried-pipe": "A buried pipe (2D, steady)",
    "cooled-blade": "A cooled turbine blade (2D, steady)",
  },
  "Radiation, fire and frost": {
    "nafems-t2": "A radiating bar: NAFEMS T2 (1D, steady)",
    "roof-under-sun-and-sky": "A roof under sun and sky (1D)",
    "column-in-a-fire": "A concrete column in a fire (2D)",
    "freezing-ground": "Freezing ground (1D)",
  },
  "Reactions and flow": {
    "gray-scott": "Gray-Scott patterns (2D)",
    "allen-cahn": "Two phases part (2D)",
    "fisher-kpp": "A travelling front (1D)",
    plume: "A plume in a stream (2D, steady)",
  },
};

const titled = Object.entries(TITLES).flatMap(([group, titles]) =>
  Object.entries(titles).map(([name, title]) => ({ group, name, title })),
);
/** A new file in examples/ is offered even before it has a title here. */
const untitled = [...texts.keys()]
  .flatMap((file) => /^(.*)\.toml$/.exec(file)?.[1] ?? [])
  .filter((name) => !titled.some((example) => example.name === name))
  .map((name) => ({ group: "More", name, title: name[0].toUpperCase() + name.slice(1).replaceAll("-", " ") }));

export const EXAMPLES = [...titled, ...untitled].map((example) => ({
  ...example,
  text: texts.get(`${example.name}.toml`) ?? "",
}));

/** The data that the examples read, by the file's name. */
export const EXAMPLE_FILES = new Map([...texts].filter(([file]) => !file.endsWith(".toml")));

export function exampleGroups(): HTMLOptGroupElement[] {
  return [...new Set(EXAMPLES.map(({ group }) => group))].map((label) => {
    const group = Object.assign(document.createElement("optgroup"), { label });
    group.append(...EXAMPLES.filter((one) => one.group === label).map(({ name, title }) => new Option(title, name)));
    return group;
  });
}
