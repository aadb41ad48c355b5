package actors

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

	// maxFrame is the longest gRPC message.
	maxFrame = codec.MaxMessage + 1<<10
)

var errForeignFrame = errors.New("malformed message: it is not of the worker protocol")

// A frame is one gRPC message, as it travels.
type frame []byte

func appendField(data []byte, number protowire.Number, value []byte) []byte {
	return protowire.AppendBytes(protowire.AppendTag(data, number, protowire.BytesType), value)
}

func encodeFrame(m codec.Message) frame {
	return wrapPayload(appendField(nil, valueField, codec.EncodeMessage(m)))
}

func wrapPayload(payload []byte) frame {
	batch := appendField(nil, typeNameField, []byte(payloadType))
	return appendField(nil, batchField, appendField(batch, envelopeField, appendField(nil, payloadField, payload)))
}

func decodeFrame(f frame) (codec.Message, error) {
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
	return codec.DecodeMessage(message)
}

// frameCodec has gRPC pass frames through untouched.
type frameCodec struct{}

func (frameCodec) Name() string                  { return "proto" }
func (frameCodec) Marshal(v any) ([]byte, error) { return v.(frame), nil }

// Unmarshal keeps data, which gRPC has copied for a codec of this kind.
func (frameCodec) Unmarshal(data []byte, v any) error {
	*v.(*frame) = data
	return nil
}

// A frameStream is either end of a gRPC stream.
type frameStream interface {
	SendMsg(m any) error
	RecvMsg(m any) error
}

// newFrameServer returns a server that gives each stream to handle.
func newFrameServer(handle func(grpc.ServerStream) error, options ...grpc.ServerOption) *grpc.Server {
	server := grpc.NewServer(append(options, grpc.ForceServerCodec(frameCodec{}), grpc.WaitForHandlers(true))...)
	server.RegisterService(&grpc.ServiceDesc{ServiceName: serviceName, Streams: []grpc.StreamDesc{{
		StreamName: streamName, ServerStreams: true, ClientStreams: true,
		Handler: func(_ any, stream grpc.ServerStream) error { return handle(stream) },
	}}}, nil)
	return server
}

func openStream(ctx context.Context, client *grpc.ClientConn) (frameStream, error) {
	return client.NewStream(ctx, &grpc.StreamDesc{ServerStreams: true, ClientStreams: true},
		"/"+serviceName+"/"+streamName, grpc.ForceCodec(frameCodec{}))
}
