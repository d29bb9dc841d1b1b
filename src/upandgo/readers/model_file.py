"""Model files: a zip of a manifest, a card, and estimators in skops' or XGBoost's own format.

Nothing in one is pickled, so loading it runs no code from the file.
"""

import io
import json
import warnings
import zipfile
import zlib
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from upandgo.schemas.errors import UsageError
from upandgo.schemas.protocols import PROTOCOLS
from upandgo.segmentation.trained import TrainedModel, mismatch, training_advice

# Raise this when the layout changes, or the features that a model is fed.
FORMAT_VERSION = 1
MAX_UNPACKED_BYTES = 2**30
# What our estimators hold beyond the types that skops trusts by itself.
TRUSTED_TYPES = (
    "sklearn.calibration._CalibratedClassifier",
    "sklearn.calibration._SigmoidCalibration",
    "sklearn.tree._tree.Tree",
)
_MANIFEST = "model.json"
_CARD = "card.json"
_XGBOOST_SUFFIX = ".ubj"


class _Manifest(BaseModel):
    format_version: int
    method: str
    test: str
    placement: str
    scikit_learn: str
    # Each estimator's member of the zip.
    members: dict[str, str]
    settings: dict[str, Any]
    salt: str
    people: list[str]


def model_bytes(model: TrainedModel) -> bytes:
    """Return the content of the model's file."""
    packed = {name: _pack(name, estimator) for name, estimator in model.estimators.items()}
    manifest = _Manifest(
        format_version=FORMAT_VERSION,
        method=model.method,
        test=model.test,
        placement=model.placement,
        scikit_learn=version("scikit-learn"),
        members={name: member for name, (member, _) in packed.items()},
        settings=model.settings,
        salt=model.salt,
        people=sorted(model.people),
    )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(_MANIFEST, manifest.model_dump_json(indent=1))
        archive.writestr(_CARD, json.dumps(model.card, indent=1, allow_nan=False))
        for member, content in packed.values():
            archive.writestr(member, content)
    return buffer.getvalue()


def load_model(path: Path, method: str, test: str, placement: str) -> TrainedModel:
    """Read a model for this method, test and placement. It is read again only if it changes."""
    path = Path(path)
    if not path.is_file():
        raise UsageError(f"There is no model file at {path}. {training_advice(method)}")
    stat = path.stat()
    try:
        return _load(path.absolute(), stat.st_mtime_ns, stat.st_size, (method, test, placement))
    except UsageError:
        raise
    except PermissionError as error:
        raise UsageError(f"The model {path} cannot be read: {error.strerror}.") from error
    except (
        zipfile.BadZipFile,
        zlib.error,
        AttributeError,
        EOFError,
        ImportError,
        LookupError,
        OSError,
        RuntimeError,
        TypeError,
        ValueError,
    ) as error:
        cause = (str(error).splitlines() or [type(error).__name__])[0]
        raise UsageError(
            f"The file {path} is damaged, or is not an upandgo model ({cause}). "
            f"{training_advice(method)}"
        ) from error


@lru_cache(maxsize=8)
def _load(path: Path, _modified_ns: int, _size: int, purpose: tuple[str, str, str]) -> TrainedModel:
    advice = training_advice(purpose[0])
    with zipfile.ZipFile(path) as archive:
        _check_size(archive)
        fields = json.loads(archive.read(_MANIFEST))
        if fields["format_version"] != FORMAT_VERSION:
            raise UsageError(
                f"The model {path} has format version {fields['format_version']}, and this "
                f"upandgo reads version {FORMAT_VERSION}. {advice}"
            )
        manifest = _Manifest.model_validate(fields)
        if problem := mismatch((manifest.method, manifest.test, manifest.placement), purpose):
            raise UsageError(f"The model {path} {problem}")
        installed = version("scikit-learn")
        if manifest.scikit_learn.split(".")[:2] != installed.split(".")[:2]:
            raise UsageError(
                f"The model {path} was trained with scikit-learn {manifest.scikit_learn}, and may "
                f"give different results with {installed}, which is installed. {advice}"
            )
        _check_members(manifest)
        return TrainedModel(
            method=manifest.method,
            test=manifest.test,
            placement=manifest.placement,
            estimators={
                name: _unpack(member, archive.read(member))
                for name, member in manifest.members.items()
            },
            settings=manifest.settings,
            card=json.loads(archive.read(_CARD)),
            salt=manifest.salt,
            people=frozenset(manifest.people),
        )


def _check_members(manifest: _Manifest) -> None:
    """Require a forest for each transfer and turn, or else the one classifier."""
    if manifest.method == "forest":
        phases = PROTOCOLS[manifest.test].phases
        needed = {phase.name for phase in phases if phase.kind != "walk"}
        held = manifest.members.keys() & manifest.settings.keys()
    else:
        needed, held = {"classifier"}, set(manifest.members)
    if lacking := needed - held:
        raise ValueError(f"it lacks {', '.join(sorted(lacking))}")


def _check_size(archive: zipfile.ZipFile) -> None:
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise ValueError(f"it unpacks to more than {MAX_UNPACKED_BYTES >> 20} MiB")


def _pack(name: str, estimator: Any) -> tuple[str, bytes]:
    if hasattr(estimator, "get_booster"):
        return name + _XGBOOST_SUFFIX, bytes(estimator.get_booster().save_raw("ubj"))
    import skops.io

    return f"{name}.skops", skops.io.dumps(estimator)


def _unpack(member: str, content: bytes) -> Any:
    if member.endswith(_XGBOOST_SUFFIX):
        from xgboost import XGBClassifier

        boosted = XGBClassifier(n_jobs=1)
        boosted.load_model(bytearray(content))
        return boosted

    import skops.io
    from sklearn.exceptions import InconsistentVersionWarning

    with zipfile.ZipFile(io.BytesIO(content)) as inner:
        _check_size(inner)
    with warnings.catch_warnings():
        # Only the patch level can differ by now.
        warnings.simplefilter("ignore", InconsistentVersionWarning)
        estimator = skops.io.loads(content, trusted=list(TRUSTED_TYPES))
    if not hasattr(estimator, "predict_proba"):
        raise TypeError(f"{member} holds no classifier")
    for tree in getattr(estimator, "estimators_", ()):
        _check_tree(tree.tree_, estimator.n_features_in_)
    return estimator


def _check_tree(tree: Any, n_features: int) -> None:
    """Check a tree's indices, which scikit-learn follows unchecked and could crash on."""
    (splits,) = (tree.children_left != -1).nonzero()
    features = tree.feature[splits]
    children_follow = all(
        ((children > splits) & (children < tree.node_count)).all()
        for children in (tree.children_left[splits], tree.children_right[splits])
    )
    if not (
        tree.node_count and children_follow and ((features >= 0) & (features < n_features)).all()
    ):
        raise ValueError("a tree points outside itself")
