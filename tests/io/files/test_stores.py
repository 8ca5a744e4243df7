"""Cloud stores, against a loopback server that speaks just enough of S3's and Google's protocols."""

import json
import os
import socket
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, unquote, urlsplit

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import gridsolar as gs
from gridsolar import InputError
from gridsolar.io.files.recipe import read_recipe
from tests.io.built import cube, daily, era5, hours, saved
from tests.places import RECIPES


class Buckets(BaseHTTPRequestHandler):
    """Serves the folders under `root`. The one named private wants a signed request."""

    root = None

    def log_message(self, *arguments):
        pass

    def do_GET(self):
        url = urlsplit(self.path)
        query = {key: values[0] for key, values in parse_qs(url.query).items()}
        google = "/storage/v1/b/" in url.path
        bucket, _, key = unquote(url.path.split("/storage/v1/b/")[-1].lstrip("/")).partition("/")
        key = key[2:] if google else key
        file = self.root / bucket / key
        if bucket == "private" and "Authorization" not in self.headers:
            denial = {"error": {"code": 401, "message": "Anonymous caller does not have access"}}
            self.answer(*((401, json.dumps(denial)) if google else (403, "<Error><Code>AccessDenied</Code></Error>")))
        elif not key:
            self.answer(200, self.listing(bucket, query.get("prefix", ""), "delimiter" in query, google))
        elif not file.is_file():
            self.answer(404, "{}" if google else "<Error><Code>NoSuchKey</Code></Error>")
        elif google and query.get("alt") != "media":
            self.answer(200, json.dumps({"name": key, "bucket": bucket, "size": file.stat().st_size}))
        else:
            self.answer(200, file.read_bytes())

    do_HEAD = do_GET

    def listing(self, bucket, prefix, shallow, google):
        files = (file for file in (self.root / bucket).rglob("*") if file.is_file())
        sizes = {file.relative_to(self.root / bucket).as_posix(): file.stat().st_size for file in files}
        rests = [key.removeprefix(prefix) for key in sizes if key.startswith(prefix)]
        folders = sorted({f"{prefix}{rest.partition('/')[0]}/" for rest in rests if shallow and "/" in rest})
        keys = [prefix + rest for rest in rests if not (shallow and "/" in rest)]
        if google:
            items = [{"name": key, "bucket": bucket, "size": sizes[key]} for key in keys]
            return json.dumps({"kind": "storage#objects", "items": items, "prefixes": folders})
        rows = [f"<Contents><Key>{key}</Key><Size>{sizes[key]}</Size></Contents>" for key in keys]
        rows += [f"<CommonPrefixes><Prefix>{folder}</Prefix></CommonPrefixes>" for folder in folders]
        return f"<ListBucketResult><KeyCount>{len(rows)}</KeyCount>{''.join(rows)}</ListBucketResult>"

    def answer(self, status, body):
        body = body.encode() if isinstance(body, str) else body
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(b"" if self.command == "HEAD" else body)


@pytest.fixture(scope="module")
def buckets(tmp_path_factory):
    """The folder that is served. No credentials are looked up, and no other host can be reached."""
    Buckets.root = root = tmp_path_factory.mktemp("buckets")
    connect, resolve = socket.socket.connect, socket.getaddrinfo

    def local(host):
        assert host == "127.0.0.1", host
        return host

    with ThreadingHTTPServer(("127.0.0.1", 0), Buckets) as server, pytest.MonkeyPatch.context() as patch:
        url, absent = f"http://127.0.0.1:{server.server_port}", str(root / "absent")
        patch.setattr(socket, "getaddrinfo", lambda host, *rest, **more: resolve(local(host), *rest, **more))
        patch.setattr(socket.socket, "connect", lambda own, to: connect(own, (local(to[0]), to[1])), raising=False)
        for name in list(os.environ):
            if name.upper().startswith(("AWS_", "FSSPEC_")) or name.upper().endswith("_PROXY"):
                patch.delenv(name)
        settings = {"AWS_ENDPOINT_URL": url, "AWS_EC2_METADATA_DISABLED": "true", "BOTO_CONFIG": absent}
        settings |= {"AWS_CONFIG_FILE": absent, "AWS_SHARED_CREDENTIALS_FILE": absent}
        settings |= {"STORAGE_EMULATOR_HOST": url, "NO_GCE_CHECK": "true", "GOOGLE_APPLICATION_CREDENTIALS": absent}
        settings |= {"GCSFS_EXPERIMENTAL_ZB_HNS_SUPPORT": "false"}  # which would ask Google for the bucket's type
        for name, value in settings.items():
            patch.setenv(name, value)
        pytest.importorskip("s3fs")
        assert pytest.importorskip("gcsfs").GCSFileSystem.__module__ == "gcsfs.core"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        for bucket in ("public", "private"):
            (root / bucket / "days").mkdir(parents=True)
            for day in range(2):
                saved(era5()[0].isel(time=slice(day * 48, day * 48 + 48)), root / bucket / "days" / f"{day}.nc")
        yield root
        server.shutdown()


@pytest.mark.parametrize("scheme", ["s3", "gs"])
def test_a_pattern_is_read_anonymously_and_failures_name_their_cause(buckets, scheme):
    assert_allclose(gs.open_dataset(f"{scheme}://public/days/*.nc").ghi, era5()[1], rtol=1e-6)
    for path, message in {
        "public/days/*.grib": "No file matches",
        "public/days/9.nc": "Cannot fetch",
        "public/days": r"pattern that ends in /\*.nc",
        "private/days/0.nc": "not public.*(AWS_PROFILE|GOOGLE_APPLICATION_CREDENTIALS)",
        "private/a.zarr": "not public",
    }.items():
        with pytest.raises(InputError, match=message):
            gs.open_dataset(f"{scheme}://{path}")


def test_a_private_bucket_is_read_with_the_users_credentials(buckets, monkeypatch):
    sys.modules["s3fs"].S3FileSystem.clear_instance_cache()
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "made-up")
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "made-up")
    assert_allclose(gs.open_dataset("s3://private/days/*.nc").ghi, era5()[1], rtol=1e-6)
    sys.modules["s3fs"].S3FileSystem.clear_instance_cache()


@pytest.mark.parametrize(("scheme", "package"), [("s3", "s3fs"), ("gs", "gcsfs")])
def test_a_missing_package_is_named_with_its_extra(buckets, monkeypatch, scheme, package):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(InputError, match=rf"needs {package}.*\[cloud]"):
        gs.open_dataset(f"{scheme}://public/a.zarr")


def arco():
    """ARCO-ERA5's long names, its air on pressure levels, and a time axis with room to spare."""
    download, truth = era5(31, "2021-06-01")
    store = download.rename(ssrd="surface_solar_radiation_downwards")
    for name, values, units in [
        ("total_sky_direct_solar_radiation_at_surface", truth * 1800, "J m**-2"),
        ("2m_temperature", truth * 0 + 290, "K"),
        ("geopotential_at_surface", truth * 0 + 4903.3, "m**2 s**-2"),
        ("snow_depth", truth * 0, "m of water equivalent"),
    ]:
        store[name] = cube(name, values, download.time.values, units)[name]
    store["temperature"] = (store["2m_temperature"] - 40).expand_dims(level=[500, 850]).assign_attrs(units="K")
    store = store.rename(lat="latitude", lon="longitude").reindex(time=hours(400, "2021-01-01"))
    stops = {"valid_time_start": "2021-06-01", "valid_time_stop": "2021-06-20", "valid_time_stop_era5t": "2021-07-01"}
    return store.assign_attrs(stops), truth


def test_arco_era5s_names_are_known_and_its_padding_is_no_part_of_the_record():
    store, truth = arco()
    dataset = gs.open_dataset(store)
    assert_allclose(dataset.ghi, truth, rtol=1e-6)
    assert_allclose(dataset.bhi, truth / 2, rtol=1e-6)
    assert_allclose([dataset.temperature.mean(), dataset.elevation.mean()], [290, 500], rtol=1e-4)


@pytest.mark.parametrize("name", ["arco_era5", "nasa_power"])
def test_the_cloud_recipes_run(buckets, cli, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    recipe = read_recipe(RECIPES / f"{name}.toml")
    if name == "arco_era5":
        store, truth = arco()
        expected = truth[1:721].sum(axis=0) / 1000
    else:
        store = daily("ALLSKY_SFC_SW_DWN", 365, "2021-01-01")
        expected = store.ALLSKY_SFC_SW_DWN[:31].sum("time").values * 0.024
    store.to_zarr(buckets / recipe["inputs"][0].partition("://")[2], zarr_format=2, consolidated=True)
    outcome = cli("run", RECIPES / f"{name}.toml")
    assert outcome.status == 0 and "Warning" not in outcome.err, outcome.err
    assert_allclose(np.asarray(xr.load_dataset(recipe["output"]).ghi[0]), expected, rtol=1e-4)
