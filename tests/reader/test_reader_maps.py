# SPDX-License-Identifier: BSD-3-Clause
"""GeoTIFFs and GeoJSON, held against rasterio and pyproj."""

import json
from importlib.resources import files

import numpy as np
import pytest
import tifffile
from file_makers import blocks, noise
from matplotlib.path import Path

import lcv
from lcv.errors import InputError
from lcv.reader import load_image, load_labels
from lcv.runs.output.labels import labels_geotiff, on_map

PICTURE = blocks((40, 48))
NORTH_UP = (10, 0, 500_000, 0, -20, 4_649_776)
TURNED = (8, 6, 500_000, 6, -8, 4_649_776)
LAMBERT = "+proj=laea +lat_0=52 +lon_0=10 +ellps=GRS80"


@pytest.fixture
def rasterio():
    return pytest.importorskip("rasterio")


@pytest.fixture
def write(rasterio, tmp_path):
    def write(crs="EPSG:32633", grid=NORTH_UP, raster="Area", name="a.tif"):
        options = {"crs": crs, "transform": rasterio.Affine(*grid)}
        options |= {"dtype": "uint8", "GEOTIFF_VERSION": "1.1"}
        path = tmp_path / name
        with rasterio.open(path, "w", "GTiff", 48, 40, 1, **options) as file:
            file.update_tags(AREA_OR_POINT=raster)
            file.write(PICTURE, 1)
            file.build_overviews([2])
        return path

    return write


def mask_of(content, like, folder, encoding="utf-8"):
    path = folder / "mask.geojson"
    path.write_text(json.dumps(content), encoding)
    return load_labels(path, like=like)


def polygon(*rings):
    return {
        "type": "Polygon",
        "coordinates": [np.asarray(r).tolist() for r in rings],
    }


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("raster", ["Area", "Point"])
@pytest.mark.parametrize(
    ("crs", "grid"),
    [
        ("EPSG:32633", NORTH_UP),
        (LAMBERT, TURNED),
        ("EPSG:4326", (0.5, 0, 1, 0, -0.5, 30)),  # It overlaps its pixels.
    ],
)
def test_labels_and_outlines_land_on_the_map(
    rasterio, write, tmp_path, crs, grid, raster, level
):
    from rasterio.features import rasterize

    image = load_image(path := write(crs, grid, raster), level=level)
    result = lcv.segment(image.array, method="descent", beta=0)
    labels = result.labels.view(np.uint8)
    (out := tmp_path / "b.tif").write_bytes(
        labels_geotiff(labels, image.georeference)
    )
    with rasterio.open(path) as theirs, rasterio.open(out) as ours:
        transform = theirs.transform * rasterio.Affine.scale(2**level)
        assert ours.transform.almost_equals(transform) and ours.nodata == 255
        assert ours.crs == theirs.crs
        assert np.array_equal(ours.read(1), labels)
    flat = {"generator": "lcv", **result.outlines()}
    moved = on_map(flat, image.georeference)
    shapes = [feature["geometry"] for feature in moved["features"]]
    drawn = rasterize(shapes, labels.shape, transform=transform)
    assert drawn.any() and np.array_equal(drawn, labels)
    x, y = np.transpose(shapes[0]["coordinates"][0])
    assert x[:-1] @ y[1:] > x[1:] @ y[:-1]  # Anticlockwise.
    if crs != LAMBERT:
        assert (
            rasterio.CRS.from_user_input(moved["crs"]["properties"]["name"])
            == crs
        )
    for outlines in flat, moved:
        assert np.array_equal(mask_of(outlines, image, tmp_path).values, labels)


@pytest.mark.parametrize(
    ("crs", "grid", "spacing", "unit", "doubted"),
    [
        ("EPSG:32633", NORTH_UP, (20, 10), "m", False),
        ("EPSG:27700", TURNED, (10, 10), "m", False),
        ("EPSG:2227", NORTH_UP, (20.00004, 10.00002), "ft", False),
        ("EPSG:2222", NORTH_UP, (20, 10), "ft", False),
        (LAMBERT, NORTH_UP, (20, 10), "m", False),
        ("EPSG:3395", NORTH_UP, (20, 10), "m", True),
        ("EPSG:3413", NORTH_UP, (20, 10), "m", True),
        ("+proj=eqc +ellps=GRS80", NORTH_UP, (20, 10), "m", True),
        ("EPSG:4326", (0.1, 0, 5, 0, -0.1, 50), None, None, False),
    ],
)
def test_the_size_of_a_maps_pixel(write, crs, grid, spacing, unit, doubted):
    image = load_image(write(crs, grid))
    assert (image.spacing, image.unit) == (pytest.approx(spacing), unit)
    codes = [x.code for x in lcv.segment(image.array, max_iter=1).warnings]
    assert ("spacing-doubtful" in codes) == doubted


@pytest.mark.parametrize("crs", ["EPSG:3857", "ESRI:102100", "EPSG:900913"])
@pytest.mark.parametrize("north", [0, 8_399_738, -4_000_000])
def test_web_mercator_gives_areas_on_the_ground(write, crs, north):
    pyproj = pytest.importorskip("pyproj")
    image = load_image(write(crs, (10, 0, 0, 0, -10, north)))
    corners = [0, 480, 480, 0], north - np.array([400, 400, 0, 0])
    degrees = pyproj.Proj("EPSG:3857")(*corners, inverse=True)
    area, _ = pyproj.Geod(ellps="WGS84").polygon_area_perimeter(*degrees)
    assert np.prod(image.spacing) * PICTURE.size == pytest.approx(area, 1e-6)
    assert "Web Mercator" in image.calibration.caveat


def test_the_table_of_projections_is_the_registrys():
    pytest.importorskip("pyproj")
    from make_epsg import describe

    table = files("lcv.reader.formats.tiff").joinpath("epsg.json").read_text()
    rows = [row for row in json.loads(table)["rows"] if row[0] < 4000]
    for code, *kind in rows[::25]:
        assert list(describe(code)) == kind


def test_a_mask_is_laid_by_its_place_on_the_map(write):
    image = load_image(write())
    assert not load_labels(write(name="same.tif"), like=image).notes
    other = write(grid=(10, 0, 500_100, 0, -20, 4_649_776), name="other.tif")
    mask = load_labels(other, like=image)
    assert np.array_equal(mask.values[:, 10:], PICTURE[:, :-10])
    assert not mask.values[:, :10].any() and "covers 79.2%" in mask.notes[0]


def test_polygons_in_other_coordinates_are_refused(write, tmp_path):
    image = load_image(write())
    field = polygon([(15, 32), (15.01, 32), (15, 32.01), (15, 32)])
    named = {"type": "name", "properties": {"name": "EPSG:32634"}}
    for content in field, field | {"crs": named}:
        with pytest.raises(InputError, match="ogr2ogr"):
            mask_of(content, image, tmp_path)
    x, y = NORTH_UP[2::3]
    unnamed = polygon([(x, y), (x + 30, y), (x + 30, y - 40), (x, y - 40)])
    mask = mask_of(unnamed, image, tmp_path)
    assert mask.values.sum() == mask.values[:2, :3].sum() == 6
    assert "map" in mask.notes[0]


@pytest.mark.parametrize("seed", range(8))
def test_a_polygon_holds_the_pixels_whose_centres_it_does(tmp_path, seed):
    corners = np.random.default_rng(seed).uniform(-9, 39, (7, 2))
    centres = np.indices((20, 30))[::-1].reshape(2, -1).T + 0.5
    inside = Path(corners).contains_points(centres).reshape(20, 30)
    encoding = ("utf-8", "utf-8-sig", "utf-16")[seed % 3]
    content = [{"type": "Feature", "geometry": polygon(corners)}]
    mask = mask_of(content, np.zeros((20, 30, 3)), tmp_path, encoding)
    assert np.array_equal(mask.values, inside)
    assert "beyond" in mask.notes[0]


def test_outlines_with_holes_come_back_as_their_mask(tmp_path):
    result = lcv.segment(noise((20, 30)) > 110, lam=1e6, beta=0, dt=0.01)
    speckle = result.labels
    assert 0.4 < speckle.mean() < 0.7
    mask = mask_of(result.outlines(0), speckle, tmp_path)
    assert np.array_equal(mask.values, speckle) and not mask.notes


@pytest.mark.parametrize(
    "content",
    [
        {"type": "Point", "coordinates": [1, 2]},
        {"type": "FeatureCollection", "features": []},
        {"type": "Polygon", "coordinates": [[1, 2]]},
        polygon([(0, 0), (9, np.nan), (9, 9)]),
        {"format": 2},
    ],
)
def test_json_without_polygons_is_refused(tmp_path, content):
    with pytest.raises(
        InputError, match="not valid GeoJSON that holds polygons"
    ):
        mask_of(content, PICTURE, tmp_path)


def test_garbled_tags_leave_the_pixels_readable(tmp_path):
    tags = [
        (33550, "d", 1, 10),
        (33922, "d", 2, (0, 0)),
        (34735, "H", 3, (1, 1, 0)),
    ]
    tifffile.imwrite(path := tmp_path / "a.tif", PICTURE, extratags=tags)
    image = load_image(path)
    assert image.spacing is image.georeference is None


@pytest.mark.parametrize("order", "<>")
def test_the_tags_that_define_a_map_are_copied_whole(tmp_path, order):
    text = "Côte|".encode()
    keys = 1, 1, 1, 3, 1026, 34737, 6, 0, 3072, 0, 1, 2154, 3082, 34736, 1, 0
    tags = [(34735, "H", 16, keys), (34736, "d", 1, 7.5), (34737, "s", 0, text)]
    tags += [(33550, "d", 3, (2, 3, 0)), (33922, "d", 6, (0, 0, 0, 5, 6, 0))]
    path, out = tmp_path / "a.tif", tmp_path / "b.tif"
    tifffile.imwrite(path, PICTURE, byteorder=order, extratags=tags)
    image = load_image(path)
    assert (image.spacing, image.unit) == ((3, 2), "m")
    out.write_bytes(labels_geotiff(PICTURE, image.georeference))
    with tifffile.TiffFile(path) as theirs, tifffile.TiffFile(out) as ours:
        assert ours.geotiff_metadata == theirs.geotiff_metadata
    assert text in out.read_bytes()
