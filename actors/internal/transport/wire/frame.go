// Package wire carries messages between a coordinator and a worker, over gRPC.
package wire

import (
	"context"
	"errors"
	"fmt"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/encoding/protowire"

	"github.com/arctyrex/arctyrex/codec"
)

// A coordinator opens one gRPC stream for each job, and the worker answers on that
// stream. So a coordinator listens on no port, and nothing of one connection can be
// mistaken for part of the next.
//
// The stream and its frames are those of protoactor's remote, which released workers
// serve. A frame holds one msgpack message in four layers of protobuf:
//
//	RemoteMessage{1: MessageBatch{1: payloadType, 3: MessageEnvelope{2: BytesValue{1: message}}}}
const (
	serviceName = "remote.Remoting"
	streamName  = "Receive"
	payloadType = "google.protobuf.BytesValue"

	batchField    protowire.Number = 1
	typeNameField protowire.Number = 1
	envelopeField protowire.Number = 3
	payloadField  protowire.Number = 2
	valueField    protowire.Number = 1

	// MaxFrame is the longest gRPC message.
	MaxFrame = codec.MaxMessage + 1<<10
)

var errForeignFrame = errors.New("malformed message: it is not of the worker protocol")

// A Frame is one gRPC message, as it travels.
type Frame []byte

func appendField(data []byte, number protowire.Number, value []byte) []byte {
	return protowire.AppendBytes(protowire.AppendTag(data, number, protowire.BytesType), value)
}

// Encode wraps a message, alone so that the size limit is per message.
func Encode(m codec.Message) Frame {
	return wrapPayload(appendField(nil, valueField, encodeMessage(m)))
}

func wrapPayload(payload []byte) Frame {
	batch := appendField(nil, typeNameField, []byte(payloadType))
	return appendField(nil, batchField, appendField(batch, envelopeField, appendField(nil, payloadField, payload)))
}

// Decode unwraps a message, and refuses any other frame.
func Decode(f Frame) (codec.Message, error) {
	var err error
	// field returns the value of a field that may occur at most once, and skips all others.
	field := func(data []byte, want protowire.Number) (value []byte, found bool) {
		for len(data) > 0 && err == nil {
			number, kind, size := protowire.ConsumeField(data)
			switch {
			case size < 0:
				err = fmt.Errorf("malformed message: its protobuf envelope is damaged: %w", protowire.ParseError(size))
				return nil, false
			case number != want:
			case found || kind != protowire.BytesType:
				err = errForeignFrame
			default:
				_, _, tag := protowire.ConsumeTag(data)
				value, _ = protowire.ConsumeBytes(data[tag:])
				found = true
			}
			data = data[size:]
		}
		return value, found
	}
	batch, _ := field(f, batchField)
	typeName, _ := field(batch, typeNameField)
	envelope, found := field(batch, envelopeField)
	if err == nil && (!found || string(typeName) != payloadType) {
		err = errForeignFrame
	}
	payload, _ := field(envelope, payloadField)
	message, _ := field(payload, valueField)
	if err != nil {
		return nil, err
	}
	return decodeMessage(message)
}

// Codec has gRPC pass frames through untouched.
type Codec struct{}

func (Codec) Name() string                  { return "proto" }
func (Codec) Marshal(v any) ([]byte, error) { return v.(Frame), nil }

// Unmarshal keeps data, which gRPC has copied for a codec of this kind.
func (Codec) Unmarshal(data []byte, v any) error {
	*v.(*Frame) = data
	return nil
}

// A Conn is either end of a gRPC stream.
type Conn interface {
	SendMsg(m any) error
	RecvMsg(m any) error
}

// NewServer returns a server that gives each stream to handle.
func NewServer(handle func(grpc.ServerStream) error, options ...grpc.ServerOption) *grpc.Server {
	server := grpc.NewServer(append(options, grpc.ForceServerCodec(Codec{}), grpc.WaitForHandlers(true))...)
	server.RegisterService(&grpc.ServiceDesc{ServiceName: serviceName, Streams: []grpc.StreamDesc{{
		StreamName: streamName, ServerStreams: true, ClientStreams: true,
		Handler: func(_ any, stream grpc.ServerStream) error { return handle(stream) },
	}}}, nil)
	return server
}

// Open starts a stream to a worker.
func Open(ctx context.Context, client *grpc.ClientConn) (Conn, error) {
	return client.NewStream(ctx, &grpc.StreamDesc{ServerStreams: true, ClientStreams: true},
		"/"+serviceName+"/"+streamName, grpc.ForceCodec(Codec{}))
}
