"""Open our GeoPackages in QGIS, with no screen, and draw each in the styles that it carries.

python scripts/render_qgis.py OUT             makes a plan of each kind from the examples, and draws it
python scripts/render_qgis.py OUT FILE.gpkg   draws your own

It needs `geotransport` on the PATH, and Debian's python3-qgis. It fails if a layer or its style does not load.
"""

import os
import subprocess
import sys
from pathlib import Path

EXAMPLES = Path(__file__).parents[1] / "data" / "examples"
RUNS = {
    "plain": ("poland", "solve towns.csv"),
    "territories": ("europe", "solve towns.csv"),
    "modes": (
        "intermodal",
        "solve sites.csv rates.csv --unit-kg 1000 --vehicle articulated --carbon-price 400",
    ),
    "periods": ("seasons", "solve sites.csv --rate 0.2 --inbound-rate 0.07 --periods"),
    "rounds": ("wholesaler", "rounds vans.toml"),
}
QGIS_PYTHON = os.environ.get("QGIS_PYTHON", "/usr/bin/python3")
WIDTH_PX = 1400


def made(out: Path) -> list[Path]:
    for name, (example, command) in RUNS.items():
        arguments = ["geotransport", *command.split(), "--format", "gpkg", "--out", str(out / name)]
        subprocess.run(arguments, cwd=EXAMPLES / example, check=True, stdout=subprocess.DEVNULL)
    return [next((out / name).glob("*.gpkg")) for name in RUNS]


def styled_layers(path: Path) -> list:
    """Points over lines over polygons, as QGIS stacks them when a file is dropped on it."""
    from qgis.core import QgsProviderRegistry, QgsVectorLayer

    layers = []
    for found in QgsProviderRegistry.instance().querySublayers(str(path)):
        layer = QgsVectorLayer(found.uri(), found.name(), "ogr")
        if not layer.isValid():
            raise SystemExit(f"{path}: QGIS cannot open the layer {found.name()}.")
        if layer.isSpatial():
            if not layer.loadDefaultStyle()[1]:
                raise SystemExit(f"{path}: QGIS finds no style for the layer {found.name()}.")
            layers.append(layer)
    return sorted(layers, key=lambda layer: layer.geometryType())


def moments(layers: list) -> dict:
    """The whole time, and what the temporal controller shows at the first and the middle period."""
    from qgis.core import QgsDateTimeRange

    timed = [layer for layer in layers if layer.temporalProperties().isActive()]
    days = sorted({feature["period_start"] for layer in timed for feature in layer.getFeatures()})
    return {"": None} | {
        f"-{day.toString('yyyy-MM-dd')}": QgsDateTimeRange(day.startOfDay(), day.addDays(1).startOfDay())
        for day in days[:: len(days) // 2 or 1][:2]
    }


def draw(path: Path, out: Path) -> None:
    from qgis.core import QgsCoordinateReferenceSystem, QgsMapRendererSequentialJob, QgsMapSettings
    from qgis.PyQt.QtCore import QSize

    layers, settings = styled_layers(path), QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    extent = settings.fullExtent()
    extent.scale(1.08)
    settings.setOutputSize(
        QSize(WIDTH_PX, int(WIDTH_PX * min(max(extent.height() / extent.width(), 0.5), 1)))
    )
    settings.setExtent(extent)
    for suffix, moment in moments(layers).items():
        if moment is not None:
            settings.setIsTemporal(True)
            settings.setTemporalRange(moment)
        job = QgsMapRendererSequentialJob(settings)
        job.start()
        job.waitForFinished()
        if errors := [error.message for error in job.errors()]:
            raise SystemExit(f"{path}: {errors}")
        picture = out / f"{path.parent.name}-{path.stem}{suffix}.png"
        job.renderedImage().save(str(picture))
        print(f"{picture}: {', '.join(f'{each.name()} ({each.featureCount()})' for each in layers)}")


def main() -> None:
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    out, *files = (Path(name).absolute() for name in sys.argv[1:])
    out.mkdir(parents=True, exist_ok=True)
    files = files or made(out)
    try:
        from qgis.core import QgsApplication
    except ImportError:
        if sys.executable == QGIS_PYTHON:
            raise SystemExit("QGIS is missing: apt-get install python3-qgis, or set QGIS_PYTHON.") from None
        # QGIS's bindings belong to the system's Python.
        os.execv(QGIS_PYTHON, [QGIS_PYTHON, __file__, *map(str, [out, *files])])
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = QgsApplication([], False)
    application.initQgis()
    for path in files:
        draw(path, out)
    application.exitQgis()


if __name__ == "__main__":
    main()
