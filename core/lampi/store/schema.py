"""The messages of objects.proto. A test holds this file equal to what `protoc` reads there.

Generated code would refuse to load under any protobuf older than its generator.
"""

from __future__ import annotations

from typing import Any

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

_Field = descriptor_pb2.FieldDescriptorProto
_ONE, _MANY = _Field.LABEL_OPTIONAL, _Field.LABEL_REPEATED

FILE = descriptor_pb2.FileDescriptorProto(
    name="objects.proto",
    package="lampi.store",
    syntax="proto3",
    message_type=[
        descriptor_pb2.DescriptorProto(
            name="Object",
            field=[
                _Field(name="version", number=1, label=_ONE, type=_Field.TYPE_UINT32),
                _Field(
                    name="nodes",
                    number=2,
                    label=_MANY,
                    type=_Field.TYPE_MESSAGE,
                    type_name=".lampi.store.Node",
                ),
            ],
        ),
        descriptor_pb2.DescriptorProto(
            name="Node",
            field=[
                _Field(name="kind", number=1, label=_ONE, type=_Field.TYPE_STRING),
                _Field(name="numbers", number=2, label=_MANY, type=_Field.TYPE_UINT64),
                _Field(name="data", number=3, label=_MANY, type=_Field.TYPE_BYTES),
                _Field(name="parts", number=4, label=_MANY, type=_Field.TYPE_UINT32),
                _Field(name="hints", number=5, label=_MANY, type=_Field.TYPE_STRING),
                _Field(name="link", number=6, label=_ONE, type=_Field.TYPE_BYTES),
            ],
        ),
    ],
)

_POOL = descriptor_pool.DescriptorPool()
_POOL.Add(FILE)

Object: Any = message_factory.GetMessageClass(_POOL.FindMessageTypeByName("lampi.store.Object"))
